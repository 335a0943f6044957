title: Local projections or a VAR? The bias, spread and coverage of an impulse response
dgps:
  ar1: {type: arima, ar: [0.95], start: zero}
sample_sizes: 240
horizons: [1, 6, 12, 36, 60]
statistics:
  projection: {type: impulse_response, method: local_projection, order: 1, lag_augment: 1}
  var: {type: impulse_response, method: var, order: 1}
measures: [statistic_bias, statistic_sd, {type: statistic_coverage, levels: 0.9}]
tables:
  responses: {rows: [measure, at, statistic], digits: 3}
