title: Does the bootstrap repair normal intervals when the shocks are skewed?
replications: 4000
dgps:
  skewed: {type: arima, ar: [0.8], innovations: {type: skewed, skewness: 2}, burn_in: 50}
sample_sizes: 50
horizons: [1, 3]
estimators:
  plug_in: &model {type: ar, order: 1}
  empirical: {<<: *model, interval: empirical}
  bootstrap: {<<: *model, interval: bootstrap}
  corrected: {<<: *model, interval: bootstrap, bias_correction: analytic}
measures:
  - {type: coverage, levels: 0.9}
  - {type: miss_rate, levels: 0.9}
  - {type: interval_score, levels: 0.9}
tables:
  intervals: {rows: [horizon, estimator], columns: [measure, term], digits: 3}
