title: How many origins does a sign test need, beside the Diebold–Mariano test?
plugins: own_test.py
replications: 2000
factors:
  P: [20, 80, 320]
dgps:
  heavy tails: {type: arima, ar: [0.7], innovations: {type: t, df: 3}}
sample_sizes: 100
evaluation: {origins: $P, window: rolling}
estimators:
  ar: {type: ar, order: 1}
  naive: naive
statistics:
  sign: {type: sign_of_losses, of: [ar, naive]}
  diebold_mariano: {type: diebold_mariano, of: [ar, naive], correction: hln}
measures: rejection_rate
tables:
  power: {rows: statistic, columns: P}
