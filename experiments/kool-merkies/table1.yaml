title: "Kool and Merkies, Table 1: the AR(1) process"
replications: 5000
factors:
  fit: [yule_walker, qml, ols]
dgps:
  ar1: {type: arima, ar: [0.9], burn_in: 100}
sample_sizes: [50, 100]
horizons: 1..8
estimators:
  iterated: &model
    type: ar
    fit: $fit
    intercept: false
    order: {criterion: aic, max: 10, select_with: yule_walker}
  direct: {<<: *model, forecast: direct}
baseline: iterated
evaluation: {sample: independent, origins: 100}

measures:
  - best_order
  - {type: limit_msfe, <<: &papers {order: best, formula: textbook}}   # σ²(k)
  - {type: asymptotic_msfe, <<: *papers}   # f of (3.1) if iterated, g of (3.2) if direct
  - {type: smallest_root, <<: *papers}
  - residual_variance        # statistic 1 of section V
  - {type: residual_variance_rmse, <<: *papers}   # 2
  - bias                     # 3
  - origin_variance          # 4
  - {type: origin_variance_rmse, <<: *papers}   # 5
  - order_mean               # 6
  - order_mode               # 7
  - order_distribution
  - msfe
  - msfe_ratio

tables:
  theory:
    title: Theory
    measure: [best_order, limit_msfe, asymptotic_msfe, smallest_root]
    where: {fit: yule_walker}
    rows: [sample_size, estimator, measure]
  residual variance:
    title: Statistics 1 and 2
    measure: [residual_variance, residual_variance_rmse]
    where: {estimator: direct}
    rows: [sample_size, measure, fit]
  forecast errors:
    title: Statistics 3 to 5, and the MSFE
    measure: [bias, origin_variance, origin_variance_rmse, msfe]
    rows: [sample_size, measure, fit, estimator]
  orders:
    title: Statistics 6 and 7
    measure: [order_mean, order_mode]
    where: {estimator: direct, fit: yule_walker}
    rows: [sample_size, measure]
  order distribution:
    title: The share of samples that choose each order
    measure: order_distribution
    where: {estimator: direct, fit: yule_walker}
    rows: [sample_size, at]
  direct over iterated:
    title: Direct MSFE over iterated
    measure: msfe_ratio
    where: {estimator: direct}
    rows: [sample_size, fit]

published: {file: table1.csv, replications: 500}
