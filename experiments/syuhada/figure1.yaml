title: "Syuhada, Figure 1: the density of the next value, from 10,000 runs"
replications: 10000
dgps:
  given_last: &process {type: arima, ar: [0, 0.95], given: [6.405]}
  given_last_and_estimate:
    <<: *process
    keep: {statistic: squared_correlation, min: 0.99, max: 1.01}   # the paper's (6), within 0.01 of 1
sample_sizes: [10, 300]   # the paper prints 300
measures:
  - {type: predictive_density, min: -12, max: 12, points: 121}
labels:
  sample_size: n
  given_last: given Y(n)
  given_last_and_estimate: given Y(n) and the estimate
tables:
  kept:
    title: "The runs of Figure 1 whose estimate is within 0.01 of 1, out of 10,000"
    measure: kept
    rows: sample_size
    columns: term
figures:
  density:
    title: "Figure 1. The density of Y(n+1) given Y(n) = 6.405, from 10,000 runs"
    measure: predictive_density
    x: at
    panels: sample_size
    x_label: Y(n+1)
    y_label: density
    note: >-
      The second curve keeps only the runs whose estimate is within 0.01 of 1. At the paper's n = 300 no run comes
      that close, so there is nothing to draw. We add n = 10, where about 2 runs in 1,000 do.
