title: How biased is a predictive regression when the predictor is persistent?
factors:
  rho: [0.5, 0.9, 0.99]
  correlation: [0, -0.9]
dgps:
  returns:
    type: var
    series: [y, x]
    ar: [[[0, 0], [0, $rho]]]   # x predicts nothing
    covariance: [[1, $correlation], [$correlation, 1]]
sample_sizes: 100
statistics:
  slope: {type: regression, y: y, x: x, lag: 1, report: slope, side: upper}
measures: [statistic_bias, rejection_rate]
derived:
  # Stambaugh's (1999) approximation is −correlation (1 + 3ρ) / T.
  less_stambaugh: {formula: bias + correlation * (1 + 3 * rho) / sample_size, inputs: {bias: {measure: statistic_bias}}}
tables:
  slope: {measure: [statistic_bias, less_stambaugh, rejection_rate], rows: [correlation, rho], columns: [measure, at]}
