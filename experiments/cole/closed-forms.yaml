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
labels:
  horizon: r
  arma: ARMA(1,1)
  assumed_ar1: the AR(1) of (2.1.1)
  minimum_msfe: least MSE
  limit_msfe: smoothing's MSE
  best_alpha: best α
  box_jenkins_lower: [Box and Jenkins, lower]
  box_jenkins_upper: [Box and Jenkins, upper]
  smoothing_lower: [Smoothing, lower]
  smoothing_upper: [Smoothing, upper]
tables:
  moments:
    title: The process's moments
    measure: [autocovariance, autocorrelation]
    where: {dgp: arma}
    published: true
    digits: 3
  bounds:
    title: The least MSE of any forecast, and smoothing's MSE and best α
    measure: [minimum_msfe, limit_msfe, best_alpha]
    rows: [measure, dgp]
    published: true
    digits: 3
  bands:
    title: The 95% χ² bands for the mean of 50 squared errors
    measure: [box_jenkins_lower, box_jenkins_upper, smoothing_lower, smoothing_upper]
    rows: measure
    published: true
    digits: 2
published:
  file: closed-forms.csv
  notes:
    alpha: The paper gives its alphas as approximate. A search of (2.1.1) over 0.1 to 1 gives 0.82 and 0.52.
    bands: >-
      The paper's bands are its MSE times 0.64 and 1.42, which are the quantiles for 50 degrees of freedom
      (0.647 and 1.428), truncated. The formula that it states has 49, and gives 0.631 and 1.404.
