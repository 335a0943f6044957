title: "Beyond Kool and Merkies' tables: Yule–Walker with and without the sample mean taken out"
replications: 5000
factors:
  centred: [false, true]
dgps:
  ar1: {type: arima, ar: [0.9], burn_in: 100}
sample_sizes: 50
horizons: 1..8
estimators:
  direct: {type: ar, forecast: direct, fit: yule_walker, intercept: $centred, order: {criterion: aic, max: 10}}
measures: [minimum_msfe, residual_variance, order_mean]
tables:
  centring: {title: The residual variance and the mean order, rows: [measure, centred], digits: 2}
