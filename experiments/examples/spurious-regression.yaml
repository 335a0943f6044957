title: How often does one random walk seem to explain another?
dgps:
  walks: {type: var, series: [y, x], ar: [[[1, 0], [0, 1]]], start: zero}
sample_sizes: [50, 200, 1000]
statistics:
  t: &regression {type: regression, y: y, x: x}
  newey_west: {<<: *regression, se: newey_west}
  engle_granger: engle_granger
  r_squared: {<<: *regression, report: r_squared}
  durbin_watson: {<<: *regression, report: durbin_watson}
measures: [rejection_rate, statistic_mean]
tables:
  rejections: {measure: rejection_rate, rows: statistic, columns: sample_size}
  fit: {measure: statistic_mean, where: {statistic: [r_squared, durbin_watson]}, columns: sample_size}
