title: "Syuhada, section 4: de Luna's interval from an AR(1), given the last value"
replications: 20000
factors:
  last: [0, 2, 6.405]
dgps:
  ar1: {type: arima, ar: [0.5], given: [$last]}
  ar2: {type: arima, ar: [0.1, -0.4], given: [$last]}
  section5: {type: arima, ar: [0, 0.95], given: [$last]}
sample_sizes: [25, 100, 400]
estimators:
  de_luna: &model {type: ar, order: 1, fit: yule_walker, intercept: false, interval: de_luna}
  plug_in: {<<: *model, interval: plug_in}
measures: [coverage, interval_width]
labels: {sample_size: n, last: Y(n), de_luna: de Luna, plug_in: plug-in, interval_width: width}
tables:
  coverage:
    title: Two-sided 95% intervals
    rows: [dgp, last, estimator]
    columns: [measure, sample_size]
