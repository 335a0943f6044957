title: "Clements and Hendry, section 6: OLS, DE, IV and IVDE"
replications: 50000
factors:
  theta: [-0.9, -0.5, -0.1, 0, 0.1, 0.5, 0.9]
dgps:
  walk: {type: arima, d: 1, ma: [$theta], start: zero, burn_in: 100}
sample_sizes: [25, 50, 100]
horizons: [2, 4]
estimators:
  OLS: &model {type: ar, order: 1, intercept: false}
  DE: {<<: *model, forecast: direct}
  IV: {<<: *model, fit: iv}
  IVDE: {<<: *model, fit: iv, forecast: direct}
measures: coefficient_quantiles   # the IV estimates have no mean
quantiles: [0.25, 0.5, 0.75]
labels: {theta: θ, sample_size: T}
tables:
  quartiles:
    title: Quartiles of the h-step coefficient, whose true value is 1
    rows: [sample_size, theta, estimator]
    columns: [horizon, at]
figures:
  medians:
    title: The median h-step coefficient, whose true value is 1
    where: {at: 0.5}
    x: theta
    panels: [horizon, sample_size]
    y_label: median
