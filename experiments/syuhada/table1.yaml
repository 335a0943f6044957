title: "Syuhada, Table 1: coverage of the upper 95% limit, given that the sample ends with 1, 0"
replications: 5000
factors:
  direction: [backward, forward]   # the paper's formulas regress backwards in time
dgps:
  row1: &process {type: arima, ar: [1, -0.25], given: [1, 0]}   # printed as (1, 0.25), which is not stationary
  row2: {<<: *process, ar: [0.1, -0.4]}
  row3: {<<: *process, ar: [-0.3, -0.3]}
  row4: {<<: *process, ar: [-0.75, -0.5]}                       # printed as (−0.75, 0.5), likewise
sample_sizes: [25, 50]
estimators:
  true_ar2: {type: ar, order: 2, intercept: false, direction: $direction}
  misspecified_ar1: {type: ar, order: 1, intercept: false, direction: $direction}
measures:
  - {type: coverage, side: upper}
tables:
  table1: {title: Table 1, rows: [dgp, estimator], columns: [direction, sample_size], published: true}
published:
  file: table1.csv
  notes:
    reversed sign: >-
      The printed process is not stationary, against the paper's own assumption, so it is run with the sign
      of its second coefficient reversed. That is a guess, and it does not give this figure.
    misspecified: >-
      No reading that was tried gives this figure: not the other direction of regression, the other order of
      the two given values, or other signs.
    close: >-
      Close, but not Monte Carlo error: a million replications give 0.9306. The column's sample size is lost
      in the text and inferred as 25, and the other three figures for the true model in rows 2 and 3 match.
