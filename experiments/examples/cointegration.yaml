title: Does imposing cointegration improve long forecasts?
dgps:
  pair: {type: vecm, series: [y, x], alpha: [-0.3, 0], beta: [1, -1], intercept: 0.1, burn_in: 50}
sample_sizes: [50, 200]
horizons: [1, 5, 20]
estimators:
  johansen: {type: vecm, rank: 1, order: 2}
  engle_granger: {type: vecm, rank: 1, order: 2, fit: engle_granger}
  levels: {type: var, order: 2}
  differences: {type: var, order: 1, difference: 1}
  oracle: oracle
baseline: oracle
evaluation: {series: y}
measures: msfe_ratio
tables:
  ratio: {title: MSFE over the oracle's, rows: [sample_size, estimator]}
