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

# The paper's names for the iterated (f) and direct (g) filters' variances.
derived:
  f_theory: &f {formula: x, inputs: {x: {measure: asymptotic_msfe}}, where: {estimator: iterated}, without: estimator}
  g_theory: &g {<<: *f, where: {estimator: direct}, without: []}
  f_simulated: {<<: *f, inputs: &simulated {x: {measure: origin_variance}}}
  g_simulated: {<<: *g, inputs: *simulated}

labels:
  ar1: AR(1)
  horizon: k
  yule_walker: Y–W
  qml: QML
  ols: LS
  best_order: p
  limit_msfe: σ²(k)
  f_theory: f
  smallest_root: smallest root
  order_mean: mean p̂
  order_mode: modal p̂
  residual_variance: σ̂²(k)
  residual_variance_rmse: root MSE of σ̂²(k)
  f_simulated: f̂
  g_theory: g
  g_simulated: ĝ

tables:
  theory:
    title: "Table 1. The AR(1) process: theory, and the orders that AIC chooses"
    measure: [best_order, limit_msfe, f_theory, g_theory, smallest_root, order_mean, order_mode]
    where: {estimator: direct, fit: yule_walker}
    rows: [sample_size, measure]
    published: true
    digits: 3
    mcse: note
    note: The scan has lost the paper's values, except for the three shown.
  simulation:
    title: "Table 1. The AR(1) process, continued: simulated variances"
    measure: [residual_variance, residual_variance_rmse, f_simulated, g_simulated]
    where: {estimator: direct}
    rows: [sample_size, measure, fit]
    digits: 3
    mcse: note
  forecast errors:
    title: Statistics 3 and 5, and the MSFE
    measure: [bias, origin_variance_rmse, msfe]
    rows: [sample_size, measure, fit, estimator]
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

published:
  file: table1.csv
  replications: 500
  not_compared:
    most of Table 1: The scan has lost all but three of its values.
    Tables 2 and 3: The scan has lost all their values.
