title: Do normal prediction intervals survive shocks that are not normal?
replications: 40000
dgps:
  normal: &ar1 {type: arima, ar: [0.7], burn_in: 100}
  student: {<<: *ar1, innovations: {type: t, df: 5}}
  skewed: {<<: *ar1, innovations: {type: skewed, skewness: 1.5}}
  garch: {<<: *ar1, innovations: {type: garch, alpha: 0.15, beta: 0.8}}
  outliers: {<<: *ar1, outliers: {probability: 0.02, size: 6}}
sample_sizes: 100
estimators:
  ar1: {type: ar, order: 1}
measures:
  - {type: coverage, levels: [0.5, 0.8, 0.95, 0.99]}
