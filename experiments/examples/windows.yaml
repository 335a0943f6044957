title: After a break, how many values should the fit use?
factors:
  shift: [0, 0.5, 2]
  window: [10, 20, 30, 50, 100]
dgps:
  break: {type: arima, ar: [0.5], breaks: [{at: -20, mean: $shift}]}   # 20 values before the origin
sample_sizes: 100
estimators:
  ar: {type: ar, order: 1, last: $window}
measures: [msfe, bias]
tables:
  msfe: {measure: msfe, rows: shift, columns: window, best: lowest}
  bias: {measure: bias, rows: shift, columns: window}
