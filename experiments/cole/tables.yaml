title: "Cole, Tables a to e: smoothing, Box–Jenkins and spectral forecasts"
replications: 5000
dgps:
  arma: {type: arima, ar: [0.5], ma: [0.6], start: zero}
sample_sizes: 75
horizons: 1..5
estimators:
  smoothing: {type: smoothing, alpha: [0.83, 0.55, 0.1, 0.1, 0.1]}
  box_jenkins: {type: arma, p: 1, q: 1, fit: uls, intercept: false}
  automatic: {type: arma, p: 0..2, q: 0..2, fit: uls, intercept: false, criterion: bic, ljung_box: {lags: 15}}
  spectral_1: &spectral {type: spectral, lags: 15, intercept: false}
  spectral_2: {<<: *spectral, grid: 60}
  spectral_2_against_1: {<<: *spectral, grid: 60, baseline: spectral_1}
baseline: box_jenkins
measures:
  - minimum_msfe
  - msfe
  - msfe_ratio
  - bias
  - {type: variance_ratio, study_size: 50}
  - win_share
  - sign_test
  - order_distribution
derived:
  wins_in_50: {formula: 50 * share, inputs: {share: {measure: win_share}}}
tables:
  table a:
    title: Table a, printed and ours, beside the least MSFE that any forecast can have
    measure: [minimum_msfe, msfe]
    where: &methods {estimator: [smoothing, box_jenkins, automatic, spectral_1, spectral_2]}
    rows: [estimator, measure]
    published: true
  ratios: {title: MSFE over Box–Jenkins's and bias, measure: [msfe_ratio, bias], where: *methods, rows: [measure, estimator]}
  table b:
    title: Table b, the variance of smoothing's errors over Box–Jenkins's, with Pitman's limits for 50 replications
    measure: variance_ratio
    where: {estimator: smoothing}
    published: true
  tables c to e:
    title: Tables c to e, the expected wins in 50 (18 to 32 is no evidence), against Box–Jenkins unless named
    measure: wins_in_50
    where: &spectra {estimator: [spectral_2_against_1, spectral_1, spectral_2]}
    published: true
  sign tests: {title: The same sign tests on all our replications, measure: sign_test, where: *spectra}
  orders: {title: The orders that the automatic search chooses, measure: order_distribution, where: {estimator: automatic, horizon: 1}}
published:
  file: tables.csv
  replications: 50
  notes:
    below the bound: >-
      No forecast of this process can average under 2.21 at r = 2 or 2.59 at r = 4. A mean of 50 squared
      errors as low as the printed one has a probability below 1e-14.
    spectral: >-
      It rests on the paper's spectral forecasts, which Table a shows cannot be those of the stated method. The
      two methods' MSFEs differ by at most 0.002 for every window and grid tried, yet are printed as 4.73 and
      2.17 on the same 50 series.
    pitman: >-
      The cause is not established. The paper identified a model by eye for each series, which no rule repeats,
      and its variance ratio here is 1.55 against our 1.13. The lower limit of the same interval matches.
