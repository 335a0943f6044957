extends: figure1.yaml
title: "Syuhada, Figure 3: the density of the next value, from 100,000 runs"
replications: 100000
measures:
  - {type: predictive_density, min: -12, max: 12, points: 121}
  - {type: autocovariance, lags: 0}
derived:
  two_sd: {formula: 2 * sqrt(variance), inputs: {variance: {measure: autocovariance}}}
published: {file: section5.csv}
