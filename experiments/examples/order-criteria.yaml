title: Which order criterion forecasts best in a short sample?
factors:
  criterion: [aic, aicc, bic, cv]
dgps:
  ar2: {type: arima, ar: [0.6, 0.25]}
  ma1: {type: arima, ma: [-0.8]}   # no finite order is right
sample_sizes: [30, 120]
horizons: [1, 2, 4]
estimators:
  selected: {type: ar, forecast: direct, order: {criterion: $criterion, max: 6}}
  ar2: {type: ar, forecast: direct, order: 2}
baseline: ar2
measures: [msfe_ratio, order_distribution]
tables:
  against a fixed AR(2): {measure: msfe_ratio, where: {estimator: selected}}
