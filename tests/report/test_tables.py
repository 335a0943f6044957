import mcsim
from tests.support import run, values


def test_stored_tables_hold_full_precision():
    results = run("out", tables={"t": {"measure": "msfe"}})
    assert mcsim.load("out").tables["t"].to_pylist() == [
        {"estimator": "ar"}
        | {
            f"h={h}{end}": values(results, "msfe", column, horizon=h)[0]
            for h in (1, 2)
            for end, column in (("", "value"), (" mcse", "mcse"))
        }
    ]
