title: Does pretesting for a unit root improve forecasts?
factors:
  rho: [0.5, 0.8, 0.9, 0.97, 1]
dgps:
  trending: {type: arima, ar: [$rho], start: zero, trend: {slope: 0.5}}
sample_sizes: 100
horizons: [1, 10, 40]
statistics:
  adf: {type: adf, deterministic: trend}
estimators:
  levels: {type: ar, order: 1, trend: true}
  differences: {type: ar, order: 0, difference: 1}
  pretest: {type: pretest, statistic: adf, level: 0.05, reject: levels, otherwise: differences}
measures: [msfe, rejection_rate]
tables:
  msfe: {measure: msfe, rows: [horizon, rho], columns: estimator, best: lowest}
  rejections: {measure: rejection_rate, columns: rho}
