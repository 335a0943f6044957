title: Does direct forecasting pay when memory is long?
factors:
  d: [0.2, 0.45]
  order: [1, 6]
dgps:
  arfima: {type: arfima, d: $d}
sample_sizes: 200
horizons: [1, 5, 10, 20]
estimators:
  iterated: {type: ar, order: $order}
  direct: {type: ar, order: $order, forecast: direct}
baseline: iterated
measures: [msfe, msfe_ratio]
tables:
  direct over iterated: {measure: msfe_ratio, where: {estimator: direct}}
