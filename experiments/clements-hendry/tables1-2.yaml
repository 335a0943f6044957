title: "Clements and Hendry, Tables 1 and 2: the sources of forecast error"
replications: 10000
factors:
  root: [0.5, 1]
  theta: [-0.8, 0, 0.5]
dgps:
  arma11: {type: arima, ar: [$root], ma: [$theta], start: zero, burn_in: 100}
sample_sizes: 100
horizons: [1, 2, 4]
estimators:
  OLS: {type: ar, order: 1}
  DE: {type: ar, order: 1, forecast: direct}
measures:
  - msfe_decomposition
  - {type: coefficient_bias, against: population}
labels: {root: ρ, theta: θ, arma11: "ARMA(1,1)"}
tables:
  taxonomy:
    title: The sources of forecast error, as in Tables 1 (OLS) and 2 (DE)
    measure: msfe_decomposition
    where: {horizon: 4}
    rows: [root, theta]
    columns: [estimator, term]
    mcse: note
    digits: 3
    note: The paper's tables are algebra; the process and numbers are ours.
  decomposition:
    title: The three parts of the MSFE at every horizon
    measure: msfe_decomposition
    rows: [root, theta, horizon, estimator]
    columns: term
  estimation:
    title: The slope and intercept estimation terms, as mean distances from their pseudo-true values
    measure: coefficient_bias
    rows: [root, theta, estimator]
    columns: [term, horizon]
