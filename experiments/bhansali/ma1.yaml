title: "Bhansali, section 7: the MA(1) example"
factors:
  ma: [-0.5, -0.8, -0.9, -0.95]   # −β
dgps:
  ma1: {type: arima, ma: [$ma]}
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
tables:
  efficiency: {title: "e(h, 1)", measure: direct_over_plug_in}
  bounds:
    title: The bounds on the excess MSFE, and the orders that reach them
    measure: [excess_bound, excess_bound_order]
    where: {estimator: [plug_in, direct]}
    rows: [ma, sample_size, estimator]
    columns: [measure, horizon]
published: {file: ma1.csv}
