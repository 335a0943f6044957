title: How many lags does a quarterly airline process need?
factors:
  order: [2, 4, 5, 8, 9, 13]
dgps:
  airline: {type: arima, d: 1, ma: [-0.4], seasonal: {period: 4, d: 1, ma: [-0.6]}, burn_in: 40}
sample_sizes: [60, 200]
horizons: [1, 4]
estimators:
  ar: {type: ar, order: $order, difference: 1}
  oracle: oracle
baseline: oracle
measures: msfe_ratio
tables:
  over the oracle: {where: {estimator: ar}, columns: order}
figures:
  lags: {title: MSFE over the oracle's, where: {estimator: ar}, x: order, panels: horizon}
