"""Answer the words that users bring from R, statsmodels and statsforecast with the YAML that mcsim expects."""

from collections.abc import Iterable
from typing import NamedTuple

from mcsim.base.errors import suggest

# A word is a type in one of the spec's four sections, or else it stands in one of these places.
TOP, KEY, VALUE = "top-level key", "key", "value"


class Term(NamedTuple):
    """A term is one row of the table of words."""

    place: str  # This is `dgps`, `estimators`, `statistics`, `measures`, `TOP`, `KEY` or `VALUE`.
    theirs: str  # These are the words of other packages, separated by spaces.
    ours: str | None  # This is mcsim's word, or None if the user needs a plug-in.
    yaml: str  # This is an example of what to write.
    remark: str = ""


_PLUG_IN = "plugins: [mine.py]"

# The first row that fits is used, so a row for a key comes before one for the same word at the top level.
TERMS = [
    Term("dgps", "ar ar1 autoregression", "arima", "{type: arima, ar: [0.5]}"),
    Term("dgps", "ma ma1", "arima", "{type: arima, ma: [0.5]}"),
    Term("dgps", "arma arima_sim arma_process", "arima", "{type: arima, ar: [0.5], ma: [0.3]}"),
    Term("dgps", "rw random_walk walk", "arima", "{type: arima, d: 1}"),
    Term("dgps", "white_noise wn iid noise", "arima", "{type: arima}"),
    Term("dgps", "sarima sarimax", "arima", "{type: arima, ar: [0.5], seasonal: {period: 12, d: 1}}"),
    Term("dgps", "garch arch", "arima", "{type: arima, innovations: {type: garch, alpha: 0.1, beta: 0.8}}"),
    Term("dgps", "varma varmax", "var", "{type: var, series: [y, x], ma: [[[0.5, 0], [0, 0.5]]]}"),
    Term("dgps", "setar tar", "threshold", "{type: threshold, below: {ar: [0.9]}, above: {ar: [0.3]}}"),
    Term("dgps", "data csv real", "observed", "{type: observed, file: gdp.csv}"),
    Term("estimators", "arima", "arma", "{type: arma, p: 1, difference: 1, q: 1}"),
    Term("estimators", "ma", "arma", "{type: arma, q: 1}"),
    Term(
        "estimators",
        "auto_arima",
        "arma",
        "{type: arma, p: 0..2, difference: 1, q: 0..2, criterion: aicc}",
        "It selects p and q, but it does not select the number of differences.",
    ),
    Term(
        "estimators",
        "sarima sarimax",
        "arma",
        "{type: arma, p: 1, q: 1, seasonal_difference: 12}",
        "Seasonal AR and MA terms need a plug-in.",
    ),
    Term("estimators", "ols lm autoreg ar_ols ar1 autoregressive", "ar", "{type: ar, order: 1, fit: ols}"),
    Term("estimators", "rw rwf random_walk no_change", "naive", "{type: naive}"),
    Term("estimators", "drift rwd random_walk_with_drift", "naive", "{type: naive, drift: true}"),
    Term("estimators", "snaive seasonal_naive", "naive", "{type: naive, period: 12}"),
    Term("estimators", "meanf historic_average average", "mean", "{type: mean}"),
    Term("estimators", "window_average moving_average", "mean", "{type: mean, last: 12}"),
    Term("estimators", "ses simple_exp_smoothing exponential_smoothing", "smoothing", "{type: smoothing, alpha: fit}"),
    Term("estimators", "holt", "smoothing", "{type: smoothing, alpha: fit, beta: fit}"),
    Term(
        "estimators",
        "ets auto_ets hw holt_winters",
        "smoothing",
        "{type: smoothing, alpha: fit, beta: fit}",
        "That is Holt's linear method. Seasonal, damped and automatic ETS need a plug-in.",
    ),
    Term("estimators", "theta thetaf auto_theta arfima garch varma arx sar tar bvar prophet tbats", None, _PLUG_IN),
    Term("statistics", "dm dm_test", "diebold_mariano", "{type: diebold_mariano, of: [first, second]}"),
    Term("statistics", "cw", "clark_west", "{type: clark_west, of: [first, second]}"),
    Term("statistics", "dfgls ers ur_ers", "adf", "{type: adf, detrend: gls}"),
    Term("statistics", "df dickey_fuller adfuller adf_test ur_df", "adf", "{type: adf, lags: 0}"),
    Term("statistics", "coint eg", "engle_granger", "{type: engle_granger}"),
    Term("statistics", "ca_jo coint_johansen", "johansen", "{type: johansen}"),
    Term("statistics", "ols lm t_test", "regression", "{type: regression, y: y, x: x}"),
    Term("statistics", "irf", "impulse_response", "{type: impulse_response, response: y, shock: x}"),
    Term("statistics", "pp phillips_perron ljung_box box_test cadf sadf", None, _PLUG_IN),
    Term("measures", "mse mspe", "msfe", "msfe"),
    Term("measures", "rmsfe rmspe root_mse", "rmse", "rmse"),
    Term("measures", "mad mafe", "mae", "mae"),
    Term("measures", "me mean_error", "bias", "bias"),
    Term("measures", "relative_mse relative_msfe", "msfe_ratio", "msfe_ratio", "It also needs a `baseline`."),
    Term("measures", "power size rejection rejections", "rejection_rate", "{type: rejection_rate, levels: [0.05]}"),
    Term("measures", "winkler", "interval_score", "{type: interval_score, levels: [0.95]}"),
    Term("measures", "mpe mdae rmae wape mdape msse rmsse msis pinball quantile_loss", None, _PLUG_IN),
    Term(KEY, "d diff differences", "difference", "difference: 1"),
    Term(KEY, "lags lag p", "order", "order: 2"),
    Term(KEY, "ic maxlag maxlags max_lags order_max", "order", "order: {criterion: aic, max: 8}"),
    Term(KEY, "order", "q", "p: 1, difference: 1, q: 1"),
    Term(KEY, "ic", "criterion", "criterion: bic"),
    Term(KEY, "k nlags", "lags", "lags: 4"),
    Term(KEY, "constant const include_mean", "intercept", "intercept: true"),
    Term(KEY, "regression trend", "deterministic", "deterministic: trend"),
    Term(KEY, "season_length seasonal_periods frequency m", "period", "period: 12"),
    Term(KEY, "window window_size", "last", "last: 12"),
    Term(KEY, "phi rho", "ar", "ar: [0.5]"),
    Term(KEY, "theta", "ma", "ma: [0.5]"),
    Term(KEY, "sigma scale", "sd", "sd: 1"),
    Term(KEY, "n_start burn", "burn_in", "burn_in: 100"),
    Term(KEY, "n_windows", "origins", "origins: 20"),
    Term(KEY, "level alpha", "levels", "levels: [0.05]", "A level is a probability, and not a percentage."),
    Term(KEY, "metric metrics", "measure", "measure: msfe"),
    Term(TOP, "n t nobs nsample", "sample_sizes", "sample_sizes: [50, 100]"),
    Term(TOP, "reps nsim nrep nreps n_sims runs simulations iterations", "replications", "replications: 10000"),
    Term(TOP, "h steps n_ahead", "horizons", "horizons: 1..4"),
    Term(TOP, "methods models forecasters", "estimators", "estimators: {ar1: {type: ar, order: 1}}"),
    Term(TOP, "processes data", "dgps", "dgps: {ar1: {type: arima, ar: [0.5]}}"),
    Term(TOP, "tests", "statistics", "statistics: {adf: {type: adf}}"),
    Term(TOP, "metrics accuracy", "measures", "measures: [msfe, mae]"),
    Term(TOP, "benchmark", "baseline", "baseline: first", "Its value is the name of one of your estimators."),
    Term(TOP, "parameters params grid", "factors", "factors: {phi: [0.5, 0.9]}"),
    Term(TOP, "random_state", "seed", "seed: 1"),
    Term(TOP, "cross_validation tscv backtest", "evaluation", "evaluation: {origins: 20, window: expanding}"),
    Term(VALUE, "recursive", "expanding", "window: expanding"),
    Term(VALUE, "sliding moving", "rolling", "window: rolling"),
    Term(VALUE, "recursive iterative plug_in", "iterated", "forecast: iterated"),
    Term(VALUE, "yw", "yule_walker", "fit: yule_walker"),
    Term(VALUE, "mle", "ml", "fit: ml"),
    Term(VALUE, "sic sc sbc", "bic", "criterion: bic"),
    Term(VALUE, "hqic", "hq", "criterion: hq"),
    Term(VALUE, "c drift const", "constant", "deterministic: constant"),
    Term(VALUE, "ct", "trend", "deterministic: trend"),
]


def _letters(word: str) -> str:
    """Reduce a word to its letters and digits, so that `auto.arima`, `AutoARIMA` and `auto_arima` are equal."""
    return "".join(filter(str.isalnum, word[:200].lower()))


def _applies(term: Term, place: str, choices: list[str]) -> bool:
    """Say whether a row can explain a word in this place, where mcsim allows only `choices`."""
    if term.place == TOP:  # Users also write these inside a part, because R's functions take them there.
        return place == KEY
    return term.place == place and (term.ours is None or term.ours in choices)


def find_term(place: str, word: object, choices: Iterable[str]) -> Term | None:
    """Return the row for a word that was written in this place, where mcsim allows only `choices`."""
    allowed, letters = list(choices), _letters(str(word))
    fitting = (term for term in TERMS if _applies(term, place, allowed))
    return next((term for term in fitting if letters in map(_letters, term.theirs.split())), None)


def advise(place: str, word: object, choices: Iterable[str]) -> str:
    """Return the end of a message about an unknown type, key or value. `place` is a section, `KEY` or `VALUE`."""
    allowed = list(choices)
    term = find_term(place, word, allowed)
    if term is None:
        return suggest(word, allowed)
    if term.ours is None:
        return f"; mcsim does not have it built in. Write it as a Python function, and add `{term.yaml}` to the spec."
    if term.place == TOP and term.ours not in allowed:
        return f"; write `{term.yaml}` at the top level of the spec. {term.remark}".rstrip()
    return f"; in mcsim, write `{term.yaml}`. {term.remark}".rstrip()
