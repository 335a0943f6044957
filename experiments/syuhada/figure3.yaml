extends: figure1.yaml
title: "Syuhada, Figure 3: the density of the next value, from 100,000 runs"
replications: 100000
measures:
  - {type: predictive_density, min: -12, max: 12, points: 121}
  - {type: autocovariance, lags: 0}
derived:
  two_sd: {formula: 2 * sqrt(variance), inputs: {variance: {measure: autocovariance}}}
published: {file: section5.csv}
labels: {autocovariance: variance, two_sd: two standard deviations}
tables:
  kept: {title: "The runs of Figure 3 whose estimate is within 0.01 of 1, out of 100,000"}
  moments:
    title: "The process's variance, and the value given for Y(n) (section 5)"
    measure: [autocovariance, two_sd]
    where: {dgp: given_last, sample_size: 300}
    columns: measure
    published: true
    digits: 3
figures:
  density: {title: "Figure 3. The density of Y(n+1) given Y(n) = 6.405, from 100,000 runs"}
