title: Do bootstrap intervals for an impulse response cover better than those of the delta method?
plugins: response_intervals.py
replications: 1000
factors:
  rho: [0.9]
dgps:
  ar1: {type: arima, ar: [$rho]}
sample_sizes: 60
horizons: [0, 1, 4, 12]
statistics:
  delta: {type: impulse_response, impact: sd}
  bootstrap: {type: bootstrap_response, rho: $rho}
measures: [{type: statistic_coverage, levels: 0.9}, {type: statistic_width, levels: 0.9}]
