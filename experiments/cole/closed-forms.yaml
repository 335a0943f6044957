title: "Cole: the closed forms of chapter III"
dgps:
  arma: {type: arima, ar: [0.5], ma: [0.6]}
  # What (2.1.1) assumes: correlations 0.73^k, and variance 2.61 = sd² / (1 − 0.73²).
  assumed_ar1: {type: arima, ar: [0.73], sd: 1.104143}
sample_sizes: 75
horizons: 1..5
estimators:
  smoothing: {type: smoothing, alpha: [0.83, 0.55, 0.1, 0.1, 0.1]}
measures:
  - {type: autocovariance, lags: 1}
  - minimum_msfe
  - limit_msfe
  - {type: best_alpha, min: 0.1}
derived:
  autocorrelation:
    formula: gamma / variance
    inputs: {gamma: {measure: autocovariance}, variance: {measure: autocovariance, at: 0}}
  # The 95% bands for the mean of 50 squared errors, with 49 degrees of freedom as section 3.2 has it.
  box_jenkins_lower: {formula: &lower "msfe * chi2_quantile(0.025, 49) / 50", inputs: &least {msfe: {measure: minimum_msfe}}, where: {dgp: arma}}
  box_jenkins_upper: {formula: &upper "msfe * chi2_quantile(0.975, 49) / 50", inputs: *least, where: {dgp: arma}}
  smoothing_lower: {formula: *lower, inputs: &limit {msfe: {measure: limit_msfe}}, where: {dgp: assumed_ar1}}
  smoothing_upper: {formula: *upper, inputs: *limit, where: {dgp: assumed_ar1}}
tables:
  moments: {title: Moments, measure: [autocovariance, autocorrelation], where: {dgp: arma}}
  bounds:
    title: The least MSFE, smoothing's MSFE and its best alpha, for the process and for the AR(1) that (2.1.1) assumes
    measure: [minimum_msfe, limit_msfe, best_alpha]
    rows: [measure, dgp]
  bands:
    title: Chi-squared bands
    measure: [box_jenkins_lower, box_jenkins_upper, smoothing_lower, smoothing_upper]
    rows: measure
published:
  file: closed-forms.csv
  notes:
    alpha: The paper gives its alphas as approximate. A search of (2.1.1) over 0.1 to 1 gives 0.82 and 0.52.
    bands: >-
      The paper's bands are approximate: they are its MSFE times 0.64 and 1.42, where the formula that it
      states gives 0.631 and 1.404.
