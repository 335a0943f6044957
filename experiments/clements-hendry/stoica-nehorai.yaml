title: "Clements and Hendry, section 5.1.4: Stoica and Nehorai's example"
replications: 10000
factors:
  ar2: [0.98, 0.9]
  order: [1, 6]
dgps:
  arma22: {type: arima, ar: [0, $ar2], ma: [-0.87, -0.775], burn_in: 100}   # the MA part is not invertible
sample_sizes: 100
horizons: 1..4
estimators:
  OLS: {type: ar, order: $order, intercept: false}
  DE: {type: ar, order: $order, intercept: false, forecast: direct}
baseline: OLS
measures: [msfe, msfe_ratio]
tables:
  msfe: {title: Stoica and Nehorai's example, measure: msfe}
  ratio: {title: DE over OLS, measure: msfe_ratio, where: {estimator: DE}}
