title: "Kool and Merkies, Table 4: the direct filter's MSFE by order"
factors:
  order: 1..12
dgps:
  arma12: {type: arima, ar: [0.8], ma: [0.4, 0.8]}
sample_sizes: [50, 100]
horizons: [1, 2]
estimators:
  direct: {type: ar, order: $order, forecast: direct, fit: yule_walker, intercept: false}
measures: {type: asymptotic_msfe, formula: textbook}
tables:
  table4: {title: Table 4, rows: [horizon, sample_size], columns: order}
published: {file: table4.csv}
