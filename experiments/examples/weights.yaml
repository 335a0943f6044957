title: Do estimated combination weights beat equal ones?
dgps:
  arma: {type: arima, ar: [0.8], ma: [-0.4]}
sample_sizes: [60, 200]
horizons: [1, 4]
estimators:
  ar: {type: ar, order: 1}
  smoothing: {type: smoothing, alpha: 0.4}
  equal: &both {type: combination, of: [ar, smoothing]}
  inverse_mse: {<<: *both, weights: inverse_mse, holdout: $sample_size / 4}
  least_squares: {<<: *both, weights: least_squares, holdout: $sample_size / 4}
baseline: equal
measures: [msfe_ratio, parameters]
tables:
  ratio: {title: MSFE over that of equal weights, measure: msfe_ratio, rows: estimator, columns: [sample_size, horizon]}
  weights: {title: The mean weight on the AR, measure: parameters, where: {term: ar}}
