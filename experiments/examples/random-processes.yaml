title: Over 500 random ARMA processes, how often does a direct forecast beat an iterated one?
replications: 1000
random_factors:
  case: {count: 500, values: {phi: {uniform: [0, 0.9]}, theta: {uniform: [-0.9, 0.9]}}}
dgps:
  arma: {type: arima, ar: [$case.phi], ma: [$case.theta]}
sample_sizes: 100
horizons: [2, 4]
estimators:
  iterated: {type: ar, order: 1}
  direct: {type: ar, order: 1, forecast: direct}
baseline: iterated
measures: msfe_ratio
quantiles: [0.1, 0.25, 0.5, 0.75, 0.9]
pooled:
  ratio: {measure: msfe_ratio, over: case, where: {estimator: direct}}
tables:
  ratio: {title: Direct MSFE over iterated, measure: [ratio, ratio_quantiles], columns: horizon}
