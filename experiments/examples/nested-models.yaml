title: For nested models, does Clark and West's test do better than Diebold and Mariano's?
factors:
  beta: [0, 0.15, 0.3]
dgps:
  pair: {type: var, series: [y, x], ar: [[[0, $beta], [0, 0.5]]]}
sample_sizes: 100
estimators:
  small: mean
  large: {type: var, order: 1, using: x}
evaluation: {series: y, origins: 100, window: rolling}
statistics:
  diebold_mariano: {type: diebold_mariano, of: [small, large], side: upper}
  clark_west: {type: clark_west, of: [small, large]}
measures: [rejection_rate, {type: size_adjusted_power, under: {beta: 0}}]
tables:
  tests: {rows: beta, columns: [measure, statistic], digits: 3}
