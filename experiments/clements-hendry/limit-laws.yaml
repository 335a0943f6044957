title: "Clements and Hendry, (27) to (33): the limit laws against large samples"
replications: 10000
factors:
  theta: [-0.5, 0, 0.5]
dgps:
  walk: {type: arima, d: 1, ma: [$theta], start: zero}
sample_sizes: [100, 500, 2500]
horizons: [1, 2, 4]
estimators:
  OLS: &model {type: ar, order: 1, intercept: false, attributes: {direct: 0}}
  DE: {<<: *model, forecast: direct, attributes: {direct: 1}}
  IV: {<<: *model, fit: iv}
  IVDE: {<<: *model, fit: iv, forecast: direct}
measures: [coefficients, coefficient_quantiles]
quantiles: [0.05, 0.5, 0.95]
derived:
  scaled_mean:
    formula: sample_size * (rho - 1)
    inputs: &mean {rho: {measure: coefficients}}
    where: {estimator: [OLS, DE]}
  # The means of (29), (30) and (33). E[1 / ∫W²] is the integral of cosh(√(2s))^(−1/2) over s > 0, or 5.5629,
  # and the Dickey–Fuller law has mean 1 − 5.5629 / 2.
  limit_mean:
    formula: horizon * (1 - 5.5629 / 2) + horizon ^ (1 - direct) * 5.5629 * theta / (1 + theta) ^ 2
    inputs: *mean
    where: {estimator: [OLS, DE], sample_size: 2500}
  # By (27) and (32) these tend to Dickey–Fuller quantiles for IV and IVDE at any theta, as for OLS at theta = 0.
  scaled_quantile:
    formula: sample_size * (rho - 1) / horizon
    inputs: {rho: {measure: coefficient_quantiles}}
labels: {theta: θ, horizon: h}
tables:
  means:
    title: The mean of T(estimate − 1), and of its limit law
    measure: [scaled_mean, limit_mean]
    rows: [theta, horizon, estimator]
    columns: [measure, sample_size]
  quantiles:
    title: Quantiles of T(estimate − 1)/h
    measure: scaled_quantile
    where: {sample_size: 2500, horizon: [1, 4]}
    rows: [theta, estimator]
    columns: [horizon, at]
