"""What is beyond a limit is refused before it is expanded, and what is within them fits in memory."""

import sys
from pathlib import Path

import numpy as np
import pytest

from tests.platforms import needs_linux
from tests.support import cli, refused, run, write_spec

SPEC = "dgps: {a: arima}\nsample_sizes: 30\nestimators: {e: mean}\n"
FOUR = "factors: {a: 1..300, b: 1..300, c: 1..300, d: 1..300}\n"
BEYOND = {
    "ranges": SPEC + "factors:\n" + "".join(f"  f{k}: 1..199999\n" for k in range(1_000)),
    "aliased text": SPEC + f"title: &t {'x' * 500_000}\nfactors: {{f: [{', '.join(['*t'] * 20_000)}]}}",
    "digits": SPEC + f"seed: {'1' * 30_000}x",
    "digits in a range": SPEC + f"horizons: 1..{'1' * 30_000}",
    "unknown key": SPEC + f"? {'k' * 500_000}\n: 1",
    "members": SPEC.replace("mean", "{type: combination, of: [$a, $b, $c, $d]}") + FOUR,
    "baseline": SPEC.replace("{e: mean}", "{e: {type: ar, order: $a}, f: {type: spectral, lags: $b}}").replace(
        "{a: arima}", "{a: {type: arima, mean: $c}}"
    )
    + "baseline: f\nmeasures: msfe_ratio\nfactors: {a: 1..9, b: 1..20, c: 1..1000}",
    "tildes": SPEC + f"derived: {{d: {{formula: {'~' * 399}m, inputs: {{m: {{measure: msfe}}}}}}}}",
    "signs": SPEC + f"derived: {{d: {{formula: {'-' * 399}m, inputs: {{m: {{measure: msfe}}}}}}}}",
}


def capped(gigabytes, seconds):
    """The limit on CPU time only ends a runaway; it is far above what any of these takes."""
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (int(gigabytes * 1e9),) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (seconds,) * 2)

    return cap


@pytest.mark.parametrize("name", BEYOND)
@needs_linux
def test_what_is_beyond_a_limit_is_refused_in_a_short_message(name):
    Path("spec.yaml").write_text(BEYOND[name])
    said = cli("validate", "spec.yaml", expect=2, preexec_fn=capped(3, 15)).stderr
    assert said.startswith("error: spec.yaml:") and len(said) < 2_000


def test_a_dict_is_counted_like_a_file():
    nested = [1] * 10
    for _ in range(12):
        nested = [nested] * 10
    loop = []
    loop.append(loop)
    assert "limit" in refused(factors={"f": nested})
    assert "limit" in refused(factors={"f": range(10**12)})
    assert "contains itself" in refused(factors={"f": loop})


IDENTITY = (0.5 * np.eye(50)).tolist()
LARGE = {
    "fifty states": {
        "dgps": {"a": {"type": "state_space", "transition": IDENTITY, "loading": IDENTITY, "observation": [1] * 50}},
        "sample_sizes": 100_000,
        "replications": 20,
    },
    "many refits": {
        "estimators": {"e": {"type": "ar", "order": 12}},
        "sample_sizes": 200,
        "horizons": "1..10",
        "evaluation": {"origins": 10_000, "window": "rolling"},
        "replications": 40,
    },
}
PEAK = """
import mcsim, re
mcsim.run("spec.yaml", workers=1, progress=False)
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


@pytest.mark.parametrize(("name", "megabytes"), [("fifty states", 1_000), ("many refits", 500)])
@needs_linux
def test_a_study_within_the_limits_fits_in_memory(name, megabytes):
    run(**LARGE[name] | {"sample_sizes": 50, "evaluation": {"origins": 2, "window": "rolling"}})  # compiling takes more
    write_spec(**LARGE[name])
    assert int(cli(command=[sys.executable, "-c", PEAK]).stdout) < 1_000 * megabytes
