title: "Cole's spectral methods under each reading of their settings"
replications: 5000
factors:
  lags: [12, 15, 19, 25]   # T/6 to T/3
  grid: [25, 50, 200]
dgps:
  arma: {type: arima, ar: [0.5], ma: [0.6], start: zero}
sample_sizes: 75
horizons: 1..5
estimators:
  method_1: &spectral {type: spectral, lags: $lags, intercept: false}
  method_2: {<<: *spectral, grid: $grid}
  method_1_floored: {<<: *spectral, floor: 0.01}
measures: msfe
tables:
  settings: {title: Spectral MSFE by window and grid, rows: [lags, estimator, grid]}
