title: "Bhansali, section 7: the MA(1) example"
factors:
  beta: [0.1, 0.2, 0.3, 0.4, 0.5, 0.8, 0.9, 0.95]
dgps:
  ma1: {type: arima, ma: [-$beta]}
sample_sizes: [100, 200, 500, 1000]
horizons: [1, 2]
estimators:
  plug_in: &selected {type: ar, order: {criterion: aic, max: 30}, intercept: false}
  direct: {<<: *selected, forecast: direct}
  plug_in_ar1: {<<: *selected, order: 1}
  direct_ar1: {<<: *selected, order: 1, forecast: direct}
measures: [limit_msfe, excess_bound, excess_bound_order]
derived:
  direct_over_plug_in:   # e(h, 1)
    formula: direct / plug_in
    inputs: {plug_in: {measure: limit_msfe}, direct: {measure: limit_msfe, estimator: direct_ar1}}
    where: {estimator: plug_in_ar1, sample_size: 1000}
    without: [estimator, sample_size]
labels: {ma1: MA(1), beta: β, plug_in: plug-in, direct_over_plug_in: "e(h, 1)", excess_bound: bound, excess_bound_order: order}
tables:
  efficiency:
    title: The direct AR(1)'s MSFE over the plug-in's, for the MA(1) of section 7
    measure: direct_over_plug_in
    where: {horizon: 2}
    columns: beta
    published: true
    digits: 3
  orders:
    title: The orders that minimise the plug-in bound (section 7)
    measure: excess_bound_order
    where: {estimator: plug_in}
    rows: beta
    columns: [sample_size, horizon]
    published: true
    note: The paper says that for β < 0.5 both horizons have the same order at every T. Several here do not.
  bounds:
    title: The bounds on the excess MSFE, and the orders that reach them
    measure: [excess_bound, excess_bound_order]
    where: {estimator: [plug_in, direct]}
    rows: [beta, sample_size, estimator]
    columns: [measure, horizon]
published: {file: ma1.csv}
