"""A passed function's results are reused only if nothing that it reaches has changed."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

import mcsim
from tests.support import cli, run, values

# Each line reaches K in another way. The script prints a digest for each.
SCRIPT = """
import abc, collections, dataclasses, enum, functools, json, sys, types
import numba, numpy as np, pydantic
import mcsim
from mcsim.plugins.passed import code_of

K = float(sys.argv[1])
def constant(x=0): return K
def bare(): pass
bare.k = K
class Settings(dict): pass
class Tagged(np.ndarray):
    def k(self): return K
class Base(abc.ABC):
    @abc.abstractmethod
    def k(self): ...
class Derived(Base):
    def k(self): return K
class Model(pydantic.BaseModel):
    k: float = K
@dataclasses.dataclass(frozen=True, slots=True)
class Frozen:
    k: float
class Choice(enum.Enum):
    one = K
class Lazy:
    @property
    def k(self): return K
    @staticmethod
    def other(): return 1

held = {
    "a dict subclass": Settings(k=K), "a namespace": types.SimpleNamespace(f=constant), "an attribute": bare,
    "vectorize": np.vectorize(constant), "an array subclass": np.zeros(1).view(Tagged), "an ABC": Derived(),
    "a deque": collections.deque([constant]), "an object array": np.array([constant, None]), "a model": Model(),
    "a set": {"a", "b", constant}, "a partial": functools.partial(constant, 1), "slots": Frozen(K),
    "an enum": Choice.one, "a property": Lazy(), "numba": numba.njit(constant), "a masked array": np.ma.array([K]),
    "a generator": np.random.default_rng(int(K)), "a default dict": collections.defaultdict(constant),
}
def reaching(thing):
    @mcsim.estimator
    def function(horizon): return thing
    return function
codes = {name: code_of(reaching(thing)) for name, thing in held.items()}
print(json.dumps({name: [code.digest, code.doubt] for name, code in codes.items()}))
"""


def test_a_change_anywhere_gives_a_new_digest_and_a_restart_does_not():
    Path("script.py").write_text(SCRIPT)
    first, again, changed = (json.loads(cli("script.py", k, command=[sys.executable]).stdout) for k in (1, 1, 5))
    assert [name for name in first if first[name][0] == changed[name][0]] == []
    assert [name for name in first if first[name] != [again[name][0], None]] == []


@pytest.mark.parametrize("workers", [1, 2])
def test_a_function_that_imports_a_file_as_it_runs_is_computed_afresh_and_says_why(workers, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    @mcsim.estimator
    def constant(horizon):
        import own_settings

        return np.full(horizon, own_settings.K)

    for level in (1, 5):
        Path("own_settings.py").write_text(f"K = {level}")
        sys.modules.pop("own_settings", None)
        results = run("out", workers, plugins=[constant], estimators={"e": "constant"}, measures="forecast")
        assert values(results)[0] == level and "constant imports own_settings as it runs" in results.warnings[0]
