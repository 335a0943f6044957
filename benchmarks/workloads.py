"""The workloads, as specs. Every peer does the same work, and returns each replication's scores in the same order."""

COMMON = {"seed": 1, "measures": ["msfe"]}

W1 = COMMON | {
    "dgps": {"ima": {"type": "arima", "d": 1, "ma": [-0.5], "start": "zero", "burn_in": 100}},
    "sample_sizes": 100,
    "horizons": "1..4",
    "estimators": {"iterated": {"type": "ar", "order": 2}, "direct": {"type": "ar", "order": 2, "forecast": "direct"}},
}

_SELECTED = {"type": "ar", "fit": "yule_walker", "order": {"criterion": "aic", "max": 15}}
W2 = COMMON | {
    "dgps": {"arma": {"type": "arima", "ar": [0.8], "ma": [0.4, 0.8], "start": "zero", "burn_in": 100}},
    "sample_sizes": 100,
    "horizons": "1..8",
    "estimators": {"iterated": _SELECTED, "direct": _SELECTED | {"forecast": "direct"}},
}

W3 = COMMON | {
    "dgps": {"arma": {"type": "arima", "ar": [0.5], "ma": [0.6], "start": "zero", "burn_in": 100}},
    "sample_sizes": 75,
    "horizons": "1..5",
    "estimators": {"ml": {"type": "arma", "p": 1, "q": 1}},
}

W4 = COMMON | {
    "dgps": {"ar2": {"type": "arima", "ar": [0.6, 0.2], "start": "zero", "burn_in": 100}},
    "sample_sizes": 50,
    "horizons": "1..3",
    "estimators": {"bootstrap": {"type": "ar", "order": 2, "interval": "bootstrap", "draws": 999}},
    "measures": ["interval_width"],
}

W5 = COMMON | {
    "dgps": {"walk": {"type": "arima", "d": 1}},
    "sample_sizes": 100,
    "statistics": {"adf": {"type": "adf", "deterministic": "trend", "lags": 4}},
    "measures": ["statistic_mean"],
}

VAR_LAGS = [
    [[0.5, 0.1, 0.05], [0.1, 0.4, 0.1], [-0.1, 0.2, 0.3]],
    [[0.1, -0.1, 0.05], [0.05, 0.1, -0.1], [0.1, 0.05, 0.2]],
]
_VAR = {"type": "var", "order": 2}
W6 = COMMON | {
    "dgps": {"var": {"type": "var", "ar": VAR_LAGS, "start": "zero"}},
    "sample_sizes": 100,
    "horizons": "1..4",
    "estimators": {"iterated": _VAR, "direct": _VAR | {"forecast": "direct"}},
}
