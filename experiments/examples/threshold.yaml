title: Does direct forecasting help a linear model on a nonlinear process?
replications: {precision: 0.005, max: 200000}
dgps:
  setar:
    type: threshold
    below: {intercept: 1.5, ar: [0.9]}
    above: {intercept: -1.5, ar: [0.3]}
sample_sizes: [50, 400]
horizons: 1..4
estimators:
  iterated: {type: ar, order: 1}
  direct: {type: ar, order: 1, forecast: direct}
  mean: mean
baseline: iterated
measures: [msfe, msfe_ratio]
