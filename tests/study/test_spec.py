"""Specs as people write them, and the errors for those that cannot be used."""

import json
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcsim
from mcsim.measures import MEASURES
from mcsim.study.study import resolve
from tests.support import SMALL, cli, rows, run, values

SPEC = """\
seed: 3  # café – déjà vu
replications: 10000
dgps:
  a:
    type: arima
    ar: [-0.001]
sample_sizes: [30]
horizons: [1, 2, 3]
estimators:
  one: {type: ar, order: 1, intercept: false}
  two: {type: ar, order: 1, intercept: false, forecast: direct}
measures: [msfe]
"""


def read(text, encoding="utf-8"):
    Path("spec.yaml").write_bytes(text.encode(encoding))
    return resolve("spec.yaml")


def meaning(study):
    return study.key, study.experiment.replications, [str(cell) for cell in study.named_tasks]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_ending(encoding, ending):
    assert meaning(read(SPEC.replace("\n", ending), encoding)) == meaning(read(SPEC))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("10000", "1e4"),
        ("10000", "10_000"),
        ("10000", "1.0E+4"),
        ("-0.001", "-1e-3"),
        ("-0.001", "−0.001"),
        ("-0.001", "-.001"),
        ("[-0.001]", "-0.001"),
        ("[30]", "30"),
        ("[30]", "030"),
        ("[1, 2, 3]", "1..3"),
        ("[1, 2, 3]", "[3, 1..2, 2]"),
        ("[msfe]", "MSFE"),
        ("[msfe]", "[msfe]\nfactors:\n  # phi: [0.5]"),
        ("arima", "ARIMA"),
        ("direct", "Direct"),
        ("false", "No"),
        ("false", "FALSE"),
        ("    type", "\u00a0\u00a0\u00a0\u00a0type"),
        (
            "one: {type: ar, order: 1, intercept: false}\n  two: {type: ar, order: 1, intercept: false,",
            "one: &m {type: ar, order: 1, intercept: false}\n  two: {<<: *m,",
        ),
    ],
)
def test_other_spellings_mean_the_same(old, new):
    assert old in SPEC
    assert meaning(read(SPEC.replace(old, new))) == meaning(read(SPEC))


@pytest.mark.parametrize("name", ["no", "on", "1", "01", "1.10", "true", "1e3", "2020-01-01"])
def test_names_stay_names(name):
    text = SPEC.replace("one:", f"{name}:").replace("[msfe]", "msfe_ratio").replace("10000", "100")
    Path("spec.yaml").write_text(
        f"{text}baseline: {name}\nname: {name}\ntables: {{t: {{where: {{estimator: {name}}}}}}}"
    )
    results = mcsim.run("spec.yaml", progress=False)
    assert rows(results)[0]["estimator"] == results.folder.name == name == results.tables["t"]["estimator"][0].as_py()


BOMB = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"a{k}: &a{k} [{', '.join([f'*a{k - 1}'] * 9)}]\n" for k in range(1, 12)
)
MERGE_BOMB = "a0: &a0 {x: 1}\n" + "".join(
    f"a{k}: &a{k} {{<<: [{', '.join([f'*a{k - 1}'] * 9)}]}}\n" for k in range(1, 12)
)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("horizons", "horizon", 8, "did you mean 'horizons'"),
        ("    ar:", "    burnin: 5\n    ar:", 6, "did you mean 'burn_in'"),
        ("type: arima", "typ: arima", 5, "did you mean 'type'"),
        ("type: arima", "type: arma", 5, "write `{type: arima, ar:"),
        ("order: 1, intercept: false}", "order: {criterion: aic, maxx: 3}}", 10, "did you mean 'max'"),
        ("direct", "drect", 11, "did you mean 'direct'"),
        ("[msfe]", "[msfe, bais]", 12, "did you mean 'bias'"),
        ("[msfe]", "[msfe_ratio]", 12, "needs a `baseline`"),
        ("[msfe]", "[msfe]\nbaseline: on", 13, "did you mean 'one'"),
        ("[msfe]", "[msfe]\ntables: {t: {rows: horizn}}", 13, "did you mean 'horizon'"),
        ("[msfe]", "[msfe]\ntables: {t: {colums: horizon}}", 13, "did you mean 'columns'"),
        ("[msfe]", "[msfe]\nfigures: {t: {where: {estimator: tow}}}", 13, "did you mean 'two'"),
        (
            "[msfe]",
            "[msfe]\nderived: {d: {formula: __import__('os'), inputs: {m: {measure: msfe}}}}",
            13,
            "unknown function",
        ),
        ("[msfe]", "[msfe]\nfactors: {horizon: [1]}", 13, "is a result column"),
        (
            "two: {type: ar, order: 1,",
            "two: {type: ar, order: 14,",
            11,
            "order 14 at horizon 3 needs a sample size of at least 31",
        ),
        (
            "two: {type: ar, order: 1, intercept: false, forecast: direct}",
            "two: {type: combination, of: [one, two]}",
            11,
            "contain each other",
        ),
        ("-0.001", ".nan", 6, "finite"),
        ("-0.001", "1e999", 6, "finite"),
        ("-0.001", "inf", 6, "finite"),
        ("-0.001", "1.01", 6, "start: zero"),
        ("-0.001", "true", 6, "should be a number"),
        ("-0.001", "$phi", 6, "no factor is called 'phi'"),
        ("[-0.001]", "0,5", 6, "decimal point"),
        ("10000", "10,000", 2, "10_000"),
        ("[1, 2, 3]", "1-3", 8, "1..4"),
        ("order: 1", "order: aic", 10, "{criterion: aic"),
        ("10000", "0", 2, "greater than or equal to 1"),
        ("10000", "10.5", 2, "fractional"),
        ("horizons: [1, 2, 3]", "seed: 4", 8, "duplicate key 'seed', first given on line 1"),
        ("    ar:", "\tar:", 6, "indented with a tab"),
        ("[30]", "[30", 8, "from line 7"),
        ("10000", "!!python/object/apply:os.getcwd []", 2, "is not allowed"),
        ("10000", "&loop [*loop]", 2, "contains itself"),
        ("10000", "[" * 500 + "]" * 500, 2, "nested more than"),
        ("[30]", "[100001]", 7, "less than or equal to 100000"),
        ("[30]", "1..999999999999", 7, "limit"),
        ("order: 1, intercept: false}", "order: 201}", 10, "less than or equal to 200"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_an_error_names_file_line_and_cause(old, new, line, cause):
    with pytest.raises(mcsim.InputError) as error:
        read(SPEC.replace(old, new, 1))
    assert str(error.value).startswith(f"spec.yaml:{line}: ")
    assert cause in str(error.value)


@pytest.mark.parametrize(
    "text",
    [
        SPEC + BOMB,
        SPEC + MERGE_BOMB,
        SPEC + "#" * 1_000_000,
        SPEC.replace("[-0.001]", "[$a, $b, $c]") + "factors: {a: 1..1000, b: 1..1000, c: 1..1000}",
    ],
    ids=["aliases", "merges", "file size", "grid"],
)
def test_what_is_beyond_a_limit_is_refused(text):
    with pytest.raises(mcsim.InputError, match="limit"):
        read(text)


@pytest.mark.parametrize(
    "content", [b"", b"- 1\n", b"\x89PNG\r\n\x00\x00\x01", b"a: \x07", b"a: 1\n---\nb: 2\n", b"a: *b"]
)
def test_what_is_no_spec_is_refused(content):
    Path("spec.yaml").write_bytes(content)
    with pytest.raises(mcsim.InputError, match=r"^spec\.yaml"):
        resolve("spec.yaml")


def test_the_command_line_exits_2_before_any_work():
    Path("spec.yaml").write_text(SPEC.replace("horizons", "horizon"))
    for command in ("run", "validate"):
        done = cli(command, "spec.yaml", expect=2)
        assert done.stderr.startswith("error: spec.yaml:8: ") and not done.stdout
    Path("spec.yaml").write_text(SPEC)
    assert "--replications" in cli("run", "spec.yaml", "--replications", "0", expect=2).stderr
    assert "--workers" in cli("run", "spec.yaml", "--workers", "0", expect=2).stderr
    assert "cannot be read" in cli("run", "absent.yaml", expect=2).stderr
    assert "did you mean 'cole'" in cli("reproduce", "kole", expect=2).stderr
    assert not Path("results").exists()


def test_help_and_validate_import_no_numba_and_a_run_no_scipy_stats():
    Path("spec.yaml").write_text(SPEC.replace("[msfe]", "[msfe, coverage]"))
    for words, heavy in (
        (["--help"], "numpy"),
        (["validate", "spec.yaml"], "numba"),
        (["run", "spec.yaml"], "scipy.stats"),
    ):
        imports = cli(*words, command=[sys.executable, "-X", "importtime", "-m", "mcsim"]).stderr
        assert "mcsim.cli" in imports and f" {heavy}\n" not in imports


def some(**options):
    return st.fixed_dictionaries({}, optional={key: st.sampled_from(choices) for key, choices in options.items()})


def typed(type, required=None, **options):
    return some(**options).map(lambda chosen: {"type": type} | (required or {}) | chosen)


SCALES = [0, 1, 1e-200, 1e8, 1e200]
EXTRAS = some(
    burn_in=[5],
    innovations=[{"type": "t", "df": 2.01}, {"type": "garch", "alpha": 0.5, "beta": 0.4}],
    trend=[{"slope": 1}],
    outliers=[{"size": 3, "probability": 0.5}, {"size": 3, "at": "origin"}],
    breaks=[{"at": 0.5, "trend": {"intercept": 1}}, {"at": 500, "innovations": "normal"}],
    keep=[{"statistic": "autocorrelation", "max": 0}],
)
DGPS = st.one_of(
    typed("arima", ar=[0.5, [1], [0.5, 0.4], 30], ma=[-1, [2, 3]], d=[1, 2], sd=SCALES, mean=SCALES, start=["zero"]),
    typed("arima", ar=[0.5], given=[1], sd=SCALES),
    typed("holt", level_sd=SCALES, slope=SCALES, slope_sd=[1]),
    typed("arfima", {"d": 0.3}, d=[-0.4, 1], ar=[0.5], sd=SCALES),
    typed("threshold", {"below": {"ar": 0.5}, "above": {}}, delay=[4]),
    typed(
        "state_space",
        {"transition": 0.5, "loading": 1, "observation": 1},
        transition=[1, 0, 9],
        loading=SCALES,
        start=["zero"],
    ),
)
ORDERS = [0, 3, *({"criterion": criterion, "max": 2} for criterion in ("aicc", "hq", "fpe", "cv"))]
ESTIMATORS = st.one_of(
    typed(
        "ar",
        {"order": 1},
        order=ORDERS,
        forecast=["direct"],
        fit=["yule_walker", "burg", "qml", "iv", "population"],
        intercept=[False],
        difference=[1, 2],
    ),
    typed("ar", {"order": 1}, order=[0], interval=["de_luna"], forecast=["direct"], intercept=[False]),
    typed("arma", p=[1, "0..1"], q=[1], fit=["css", "uls"], intercept=[False], difference=[1], ljung_box=[{"lags": 3}]),
    typed("smoothing", alpha=[0, 1, 0.5], beta=["fit", 0.1]),
    typed("spectral", {"lags": 4}, lags=[1], intercept=[False]),
    st.sampled_from(["naive", "mean", "oracle", {"type": "combination", "of": "base"}]),
)
MEASURE = st.sampled_from(
    [
        {"type": name} | ({"min": 0, "max": 1} if "min" in model.model_fields and name != "best_alpha" else {})
        for name, model in MEASURES.items()
    ]
)
STUDY = some(
    sample_sizes=[1, 2, 4, 7, [9, 25]],
    horizons=[1, [2, 5]],
    replications=[1, 2, {"precision": 0.1, "max": 150}],
    keep_replications=[True],
)
EVALUATION = some(
    sample=["independent"], origins=[2], window=["rolling", "expanding"], target=["difference"], scoring=["realized"]
)


def runs_or_is_refused(spec):
    try:
        results = run(**spec)
    except mcsim.InputError:
        return
    for row in results.summary.to_pylist():
        assert all(row[key] is None or abs(row[key]) < float("inf") for key in ("value", "mcse"))
        if row["measure"] == "msfe" and row["value"] is None:
            assert results.warnings


@settings(max_examples=300)
@given(DGPS, st.just({}) | EXTRAS, ESTIMATORS, MEASURE, STUDY, EVALUATION)
def test_a_spec_at_the_extremes_runs_or_is_refused(dgp, extras, estimator, measure, study, evaluation):
    """Many of these are meant to be refused. tests/checks/test_random_specs.py has the specs that must run."""
    estimators = {"e": estimator, "base": "naive"}
    parts = {"dgps": {"a": dgp | extras}, "estimators": estimators, "baseline": "base", "evaluation": evaluation}
    runs_or_is_refused(parts | {"measures": [measure | {"name": "other"}, "msfe"], "replications": 20} | study)


JUNK = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-3, 9)
    | st.floats(-2, 2)
    | st.sampled_from(["", "$x", "1..3", "ar", "é\x1b"]),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["type", "at", "max", "x"]), inner, max_size=2)
    ),
    max_leaves=4,
)
PLACES = [(key,) for key in mcsim.Experiment.model_fields]
PLACES += [
    ("dgps", "ar1", key)
    for key in ("type", "ar", "d", "breaks", "innovations", "outliers", "seasonal", "keep", "given")
]
PLACES += [("estimators", "ar", key) for key in ("type", "order", "instruments", "baseline", "of", "attributes")]


@settings(max_examples=500)
@given(st.sampled_from(PLACES), JUNK)
def test_junk_anywhere_runs_or_is_refused(place, junk):
    spec = part = json.loads(json.dumps(SMALL | {"replications": 5}))
    for key in place[:-1]:
        part = part[key]
    part[place[-1]] = junk
    runs_or_is_refused(spec)


@pytest.mark.parametrize(
    ("event", "warns"),
    [
        ({"breaks": {"at": 31, "mean": 5}}, False),
        ({"breaks": {"at": 32, "mean": 5}}, True),
        ({"outliers": {"at": 32, "size": 5}}, False),
        ({"outliers": {"at": 33, "size": 5}}, True),
    ],
)
def test_an_event_is_warned_of_exactly_when_it_changes_nothing(event, warns):
    def spec(**extra):
        return {"dgps": {"a": {"type": "arima", **extra}}, "sample_sizes": [20, 30], "measures": ["msfe"]}

    notices = resolve(SMALL | spec(**event)).notices
    assert any("has no effect" in text for text in notices) == warns
    assert (values(run(**spec(**event))) == pytest.approx(values(run(**spec())))) == warns
