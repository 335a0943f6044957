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
labels:
  horizon: r
  arma: ARMA(1,1)
  smoothing: Smoothing
  box_jenkins: Box and Jenkins
  automatic: "Box and Jenkins, automatic"
  spectral_1: Spectral 1
  spectral_2: Spectral 2
  spectral_2_against_1: Spectral 2 against 1
  minimum_msfe: least MSE
  msfe: MSE
  variance_ratio: variance ratio
  wins_in_50: times in 50
tables:
  table a:
    title: Table a. The MSE of each method, beneath the least that any forecast can have
    measure: [minimum_msfe, msfe]
    where: &methods {estimator: [smoothing, box_jenkins, automatic, spectral_1, spectral_2]}
    rows: [measure, estimator]
    published: true
    digits: 2
    mcse: note
    note: >-
      The published values are means of 50 squared errors, so all but the wildest match. Spectral 1's 1.01 at
      r = 2 is one that does, although a mean so far under the least MSE has a probability of 0.0003.
  table b:
    title: Table b. Pitman's 95% limits for smoothing's error variance over Box and Jenkins's
    measure: variance_ratio
    where: {estimator: smoothing}
    rows: horizon
    columns: term
    published: true
    digits: 2
    mcse: note
    note: Our limits are those that 50 replications would put around our ratio.
  table c: &wins
    title: Table c. How often spectral method 2 is closer than method 1
    measure: wins_in_50
    where: {estimator: spectral_2_against_1}
    rows: horizon
    columns: measure
    published: true
    digits: 1
    note: Ours are expected counts. The sign test finds no difference from 18 to 32.
  table d: {<<: *wins, title: Table d. How often spectral method 1 is closer than Box and Jenkins, where: {estimator: spectral_1}}
  table e:
    <<: *wins
    title: Table e. How often spectral method 2 is closer than Box and Jenkins
    where: {estimator: spectral_2}
    published: false
    note: The scan has lost the counts. Its verdicts for r = 1 to 5 are equivalent, better, equivalent, better and worse.
  ratios: {title: MSE over Box and Jenkins's and bias, measure: [msfe_ratio, bias], where: *methods, rows: [measure, estimator]}
  sign tests:
    title: The sign tests of Tables c to e, on all our replications
    measure: sign_test
    where: {estimator: [spectral_2_against_1, spectral_1, spectral_2]}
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
      It looks like a rare draw. In a separate simulation of 20,000 studies of 50 series, the upper limit was this
      high with probability 0.0013. The lower limit of the same interval matches.
  unknown_cause: [pitman]
  not_compared:
    Table e: The scan has lost its counts.
