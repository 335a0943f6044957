"""The three workloads, as specs. Every peer does the same work and returns squared errors in the same order."""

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
