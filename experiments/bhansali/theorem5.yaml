title: "Beyond Bhansali's examples: Theorem 5.1 by simulation"
replications: 5000
factors:
  criterion: [shibata, fpe, aic]
  alpha: [2, 3, 4]   # the penalty of (7.3)
dgps:
  ma1: {type: arima, ma: [-0.8]}
  arma11: {type: arima, ar: [0.9], ma: [0.8]}
sample_sizes: [125, 250, 500, 1000, 2000, 4000]
horizons: [1, 2]
estimators:
  direct:
    {type: ar, forecast: direct, intercept: false,
     order: {criterion: $criterion, penalty: $alpha, min: 1, max: 20, refit: false}}
  plug_in: {type: ar, intercept: false, order: {criterion: aic, min: 1, max: 20, refit: false}}
evaluation: {sample: independent}
measures: efficiency
derived:
  excess_over_bound: {formula: 1 / efficiency, inputs: {efficiency: {measure: efficiency}}}
labels: {plug_in: plug-in, alpha: α, ma1: MA(1), arma11: "ARMA(1,1)", excess_over_bound: excess over bound}
tables:
  ratio:
    title: Each method's excess MSFE over its own lower bound
    measure: excess_over_bound
    rows: [dgp, horizon, estimator, alpha, criterion]
    columns: sample_size
    note: &bounds >-
      The direct method is divided by the direct bound, and the plug-in method by the plug-in bound, which is
      never the smaller. So a lower ratio means nearer to that method's own bound, and not a smaller MSFE.
figures:
  theorem5:
    title: Each method's excess MSFE over its own lower bound
    measure: excess_over_bound
    where: {criterion: shibata}
    x: sample_size
    log_x: true
    panels: [dgp, horizon]
    y_label: ratio to the method's own bound
    note: *bounds
