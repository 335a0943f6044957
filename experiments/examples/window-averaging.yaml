title: When the date of a break is unknown, does averaging over estimation windows pay?
factors:
  N: [20, 40, 60, 80, 100]
  ago: [10, 30, 70]
dgps:
  shift: {type: arima, ar: [0.5], breaks: [{at: -$ago, mean: 2}]}
sample_sizes: 100
horizons: 4
estimators:
  window: {type: ar, order: 1, last: $N}
  average: {type: combination, of: [window], over: N}
measures: msfe
tables:
  msfe: {rows: [estimator, N], columns: ago}
