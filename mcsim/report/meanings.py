"""Say what the built-in measures mean to a reader: their names in words, their `at` column, and their scale."""

from typing import NamedTuple

# Any other built-in name is shown with spaces in place of its underscores.
MEASURE_WORDS = {
    "msfe": "MSFE",
    "rmse": "RMSE",
    "mae": "MAE",
    "mape": "MAPE",
    "smape": "sMAPE",
    "mase": "MASE",
    "crps": "CRPS",
    "msfe_ratio": "MSFE ratio",
    "msfe_decomposition": "parts of the MSFE",
    "minimum_msfe": "minimum MSFE",
    "limit_msfe": "limit MSFE",
    "asymptotic_msfe": "asymptotic MSFE",
    "order_mean": "mean order",
    "order_mode": "modal order",
    "residual_variance_rmse": "RMSE of the residual variance",
    "origin_variance_rmse": "RMSE of the origin variance",
    "size_adjusted_power": "size-adjusted power",
    "statistic_mean": "mean of the statistic",
    "statistic_sd": "standard deviation of the statistic",
    "statistic_quantiles": "quantiles of the statistic",
    "statistic_histogram": "histogram of the statistic",
    "statistic_bias": "bias of the statistic",
    "statistic_rmse": "RMSE of the statistic",
    "statistic_coverage": "coverage of the confidence interval",
    "statistic_width": "width of the confidence interval",
    "best_alpha": "best α",
    "p_value": "p-value",
}

# These measures should equal their nominal level: a test's size, and an interval's coverage.
AT_NOMINAL_LEVEL = {"rejection_rate", "size_adjusted_power", "coverage", "statistic_coverage"}
RATES = AT_NOMINAL_LEVEL | {"miss_rate", "win_share", "order_distribution", "p_value"}
RATIOS = {"msfe_ratio", "variance_ratio", "efficiency"}
BIASES = {"bias", "statistic_bias", "coefficient_bias"}


class AtColumn(NamedTuple):
    """This says what the numbers in the column `at` are."""

    noun: str
    is_probability: bool = False


LEVEL, QUANTILE, OTHER = AtColumn("level", True), AtColumn("quantile", True), AtColumn("point")
AT_COLUMNS = {
    **dict.fromkeys([*AT_NOMINAL_LEVEL, "miss_rate", "interval_width", "interval_score", "statistic_width"], LEVEL),
    **dict.fromkeys(["coefficient_quantiles", "error_quantiles", "statistic_quantiles"], QUANTILE),
    "autocovariance": AtColumn("lag"),
    "order_distribution": AtColumn("order"),
    "forecast": AtColumn("origin"),
}
