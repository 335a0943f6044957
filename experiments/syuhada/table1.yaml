title: "Syuhada, Table 1: coverage of the upper 95% limit, given that the sample ends with 1, 0"
replications: 5000
plugins: sign_slip.py
# Inferred: the process is Y(t) + a₁ Y(t−1) + a₂ Y(t−2) = η(t), so `ar` is (−a₁, −a₂).
dgps:
  row1: &process {type: arima, ar: [-1, -0.25], given: [1, 0]}
  row2: {<<: *process, ar: [-0.1, 0.4]}
  row3: {<<: *process, ar: [0.3, 0.3]}
  row4: {<<: *process, ar: [0.75, -0.5]}
sample_sizes: [50, 100]   # inferred; the column heads are lost
estimators:
  true_ar2: {type: ar, order: 2, intercept: false}
  misspecified_ar1: {type: ar, order: 1, intercept: false, direction: backward}
  sign_slip: ar1_with_sign_slip
measures:
  - {type: coverage, side: upper}
labels:
  dgp: "a₁, a₂"
  estimator: Model
  sample_size: n
  row1: "1, 0.25"
  row2: "0.1, −0.4"
  row3: "−0.3, −0.3"
  row4: "−0.75, 0.5"
  true_ar2: "True"
  misspecified_ar1: "Misspecified, as stated"
  sign_slip: "Misspecified, sign slip"
tables:
  table1:
    title: Table 1. Coverage of the upper limit, given that the sample ends with 1, 0
    rows: [dgp, estimator]
    columns: sample_size
    published: true
    digits: 4
    note: >-
      The paper prints one misspecified row, which stands here beneath both of ours. The slip, + for − in the
      residuals of its variance estimate, is our inference.
published:
  file: table1.csv
  notes:
    slip: >-
      The method that the paper states does not give its misspecified values. All eight are what it gives with
      one sign wrong in the residual variance, which is our inference.
    with slip: >-
      These are the paper's eight misspecified values again. They match only if its residual variance has one sign
      wrong, which the paper does not say.
  inferred_slip: [with slip]
  not_compared:
    Figures 1 to 3: They are plots, and print no numbers.
