title: Which method recovers soonest from a shift in the mean?
factors:
  when: [0.5, -10, -2, origin]   # halfway, 10 and 2 steps before the origin, and at it
dgps:
  shift: {type: arima, ar: [0.5], breaks: [{at: $when, mean: 3}]}
sample_sizes: 100
horizons: [1, 4]
estimators:
  ar: {type: ar, order: 1}
  differenced: {type: ar, order: 1, difference: 1, intercept: false}
  smoothing: {type: smoothing}
  average: {type: combination, of: [ar, differenced, smoothing]}
measures: [msfe, bias]
tables:
  msfe: {measure: msfe, rows: [horizon, when], columns: estimator}
