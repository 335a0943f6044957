"""The parts and options that the common checks run on.

The cases come from the registries. A choice or a truth value is tried at all its values. Any other option needs
its values in `VALUES`, or a reason in `EXEMPT`; test_cases.py fails otherwise.
"""

import json
import os
import random
from functools import cache
from itertools import combinations
from typing import Literal, get_args, get_origin

import numpy as np
import yaml

import mcsim
from mcsim.study.catalogue import BUILT_IN
from mcsim.study.reference import examples
from mcsim.study.study import resolve
from tests.checks.plugins import PLUGINS

PAIRS = int(os.environ.get("CHECKED_PAIRS", 1))  # Raise it to search further than the usual run has time for.
SIZE, HORIZONS, ORIGINS = 60, [1, 3], 4
SELECTED = {"criterion": "aic", "max": 3}

# The estimators that a case may name. A statistic that compares forecasts names the first two.
MEMBERS = {"ar": {"type": "ar", "order": 2}, "naive": {"type": "naive"}, "mean": {"type": "mean"}}

# A part starts from its example in the reference, unless it has a smaller start here.
STARTS = {
    "dgps": {
        "arima": {"ar": [0.5]},
        "arfima": {"d": 0.3},
        "own_process": {},
        "own_compiled_process": {},
    },
    "estimators": {
        "ar": {"order": 2},
        "arma": {"p": 1},
        "smoothing": {"alpha": 0.4},
        "spectral": {"lags": 4, "window": "parzen"},
        "var": {"order": 2},
        "combination": {"of": ["ar", "mean"]},
        "mean": {},
        "naive": {},
        "own": {},
        "own_block": {},
        "own_compiled": {},
        "own_mixture": {"of": ["ar", "mean"], "holdout": 6},
        "own_system": {},
    },
    "statistics": {
        "adf": {},
        "kpss": {},
        "diebold_mariano": {"of": ["ar", "naive"], "window": "bartlett"},
        "clark_west": {"of": ["mean", "ar"], "window": "bartlett"},
        "regression": {"y": "y", "x": "x", "lag": 1},
        "engle_granger": {},
        "johansen": {},
        "impulse_response": {"response": "y", "shock": "x"},
        "own_test": {},
        "own_compiled_test": {},
        "own_comparison": {"of": ["ar", "naive"]},
    },
    "measures": {},
}

# By section, and then by `key` or `type.key`. A tuple is a value together with the other keys that it needs.
VALUES = {
    "dgps": {
        "burn_in": [7],
        "innovations": [{"type": "t", "df": 6}, {"type": "garch", "alpha": 0.1, "beta": 0.8}],
        "trend": [{"intercept": 2, "slope": 0.1}],
        "outliers": [{"size": 3, "probability": 0.1}, {"size": 3, "at": "origin"}],
        "breaks": [[{"at": 20, "innovations": {"type": "skewed", "skewness": 1}}]],
        "given": [[0.5]],
        "keep": [{"statistic": "variance", "min": 1}],
        "arima.seasonal": [{"period": 4, "ma": [0.4]}],
        "arima.d": [1],
        "arima.ma": [[0.4]],
        "arfima.ar": [[0.2]],
        "arfima.ma": [[0.2]],
        "var.ma": [[[[0.3, 0], [0, 0.3]]]],
        "vecm.gamma": [[[[0.2, 0], [0, 0.2]]]],
        "own_process.series": [["y", "x"]],
        "own_compiled_process.series": [["y", "x"]],
    },
    "estimators": {
        "last": [40],
        "interval": [("empirical", {"holdout": 12}), "empirical", ("bootstrap", {"draws": 19}), "de_luna"],
        "bias_correction": ["analytic", ("bootstrap", {"draws": 19})],
        "difference": [1],
        "ar.difference": [1, 2],
        "arma.difference": [1, 2],
        "seasonal_difference": [2],
        "transform": ["log"],
        "mean.transform": ["log", "sqrt"],
        "naive.period": [2],
        "own_mixture.holdout": [8],
        "order": [0, SELECTED, SELECTED | {"refit": False}, SELECTED | {"criterion": "cv"}],
        "vecm.order": [1],
        "vecm.rank": [0, 2],
        "using": [["x"], ["y"]],
        "ar.instruments": [([2, 3, 4], {"fit": "iv"})],
        "arma.p": ["0..1"],
        "arma.q": [1],
        "arma.ljung_box": [({"lags": 4}, {"p": "0..1"})],
        "smoothing.alpha": ["fit"],
        "smoothing.beta": [0.1],
        "spectral.grid": [9],
        "spectral.floor": [0.1],
        "combination.weights": [[0.3, 0.7], ("inverse_mse", {"holdout": 12}), ("least_squares", {"holdout": 12})],
        "pretest.level": [0.1],
        "pretest.statistic": ["kpss"],
    },
    "statistics": {
        "lags": [2, SELECTED],
        "se_lags": [(2, {"se": "newey_west"})],
        "impulse_response.se": [(kind, {"method": "local_projection"}) for kind in ("ols", "newey_west")],
        "impulse_response.se_lags": [(2, {"se": "newey_west", "method": "local_projection"})],
        "impulse_response.order": [2],
        "impulse_response.lag_augment": [1],
        "diebold_mariano.series": [(["y", "x"], {"of": []})],
        "engle_granger.series": [["x", "y"]],
        "johansen.series": [["x", "y"]],
        "johansen.rank": [1],
    },
    "measures": {"levels": [[0.5, 0.9]], "mase.period": [4]},
}

NUMBERS_OF_A_MODEL = "it is a coefficient of the model, and takes no other path through the code"
EXEMPT = {
    "dgps": {
        "observed": "the checks of estimators and statistics all run on it",
        "attributes": "it only labels the results",
        "series": "it only names the series",
        **dict.fromkeys(
            ["mean", "sd", "intercept", "drift", "initial", "slope", "threshold", "delay", "covariance"],
            NUMBERS_OF_A_MODEL,
        ),
    },
    "estimators": {
        "attributes": "it only labels the results",
        "of": "it is checked on the plug-in that takes its members' forecasts",
        "over": "it only lists the members; tests/study/test_factors.py compares it with the list written out",
        "baseline": "it only chooses the estimator that paired measures compare with",
    },
    "statistics": {
        "attributes": "it only labels the results",
        "of": "it is checked on the statistics that compare forecasts",
        "critical_value": "it replaces the test whose size is checked",
        "regression.truth": "a true value in the data's units does not scale with the data",
    },
    "measures": {
        "name": "it only labels the results",
        **dict.fromkeys(["bins", "points", "min", "max", "lags"], "it only chooses the grid of the rows"),
        "variance_ratio.level": "it only chooses the width of the limits",
    },
}


def keys_of(section, kind):
    """Return the keys that a type takes, each with its annotation."""
    if kind in BUILT_IN[section]:
        fields = BUILT_IN[section][kind].model_fields
    else:
        from mcsim.plugins.parts import PARTS, common_keys

        fields = {key: PARTS[section].model_fields[key] for key in common_keys(section)}
    return {key: field.annotation for key, field in fields.items() if key != "type"}


def _choices(annotation):
    if annotation is bool:
        return [True, False]
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


def looked_up(table, kind, key):
    return table.get(f"{kind}.{key}", table.get(key))


def _changes(section, kind):
    """Return every way to set one option of a type."""
    changes = []
    for key, annotation in keys_of(section, kind).items():
        for value in looked_up(VALUES[section], kind, key) or _choices(annotation):
            value, others = value if isinstance(value, tuple) else (value, {})
            changes.append({key: value} | others)
    return changes


def start_of(section, kind):
    if kind in STARTS[section]:
        return {"type": kind} | STARTS[section][kind]
    example = yaml.safe_load(examples()[section][kind])
    return example if isinstance(example, dict) else {"type": kind}


def kinds_of(section):
    return [kind for kind in {**BUILT_IN[section], **STARTS[section]} if kind not in EXEMPT[section]]


def data(length=SIZE + ORIGINS + HORIZONS[-1], seed=0):
    """Return two related and positive series, as (time, series)."""
    shocks = np.random.default_rng(seed).standard_normal((length + 20, 2))
    values = np.zeros_like(shocks)
    for t in range(1, len(values)):
        values[t] = np.array([[0.6, 0.3], [0, 0.7]]) @ values[t - 1] + shocks[t]
    return 30 + values[20:]


def real(table, names=("y", "x")):
    import pandas as pd

    return {"type": "observed", "data": pd.DataFrame(table, columns=list(names)), "column": list(names)}


SIMULATED = {"type": "var", "series": ["y", "x"], "ar": [[[0.6, 0.3], [0, 0.7]]], "intercept": [3, 9]}
INTERVALS = {"type": "interval_width", "levels": 0.5}


def study_of(section, entry, dgp=SIMULATED, **changes):
    """Return a small spec in which the entry is called `it`."""
    spec = {
        "plugins": [function for function in PLUGINS if f'"{function.__name__}"' in json.dumps(entry)],
        "replications": 20,
        "dgps": {"a": dgp},
        "sample_sizes": SIZE,
        "horizons": HORIZONS,
        "estimators": dict(MEMBERS),
        "evaluation": {"origins": 12 if section == "statistics" else 1, "series": "y"},
        "measures": ["statistic_mean"] if section == "statistics" else ["msfe", INTERVALS],
    }
    if section == "dgps":
        spec |= {"dgps": {"it": entry}, "evaluation": {}}
    else:
        spec[section] = spec.get(section, {}) | {"it": entry}
    return spec | changes


def is_accepted(section, entry):
    try:
        resolve(study_of(section, entry))
    except mcsim.InputError:
        return False
    return True


@cache
def cases(section, pairs_each=PAIRS):
    """Return each type alone, with each option, and with a seeded sample of the pairs of options."""
    found = []
    for kind in kinds_of(section):
        start, changes = start_of(section, kind), _changes(section, kind)
        singles = _distinct(section, [start, *(start | change for change in changes)])
        singles = [entry for entry in singles if is_accepted(section, entry)]
        usable = [change for change in changes if start | change in singles[1:]]
        pairs = [start | one | other for one, other in combinations(usable, 2) if not one.keys() & other.keys()]
        random.Random(kind).shuffle(pairs)
        accepted = (entry for entry in pairs if is_accepted(section, entry))
        count = pairs_each * (4 if kind in ("ar", "var") else 1)
        found += singles + [entry for entry, _ in zip(accepted, range(count), strict=False)]
    return _distinct(section, found)


def _distinct(section, entries):
    """Leave out repeats, among which is an option at its default."""
    found = {}
    for entry in entries:
        fields = getattr(BUILT_IN[section].get(entry["type"]), "model_fields", {})
        changed = {key: one for key, one in entry.items() if key not in fields or one != fields[key].default}
        found.setdefault(json.dumps(changed, sort_keys=True), entry)
    return list(found.values())


def name_of(entry):
    return ",".join(f"{key}={value}" for key, value in entry.items()).replace("type=", "", 1).replace(" ", "")
