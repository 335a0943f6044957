title: "Clements and Hendry, Table 8: powers of the OLS estimate of a unit root"
replications: 5000
factors:
  theta: [-0.9, -0.5]
dgps:
  walk: {type: arima, d: 1, ma: [$theta], start: zero, burn_in: 100}
sample_sizes: 100
horizons: [1, 2, 4]
estimators:
  ols: {type: ar, order: 1, intercept: false}
measures: coefficients
derived:
  equation_30: {formula: 1 + horizon * (rho - 1), inputs: &rho {rho: {measure: coefficients, horizon: 1}}}
  equation_31: {formula: rho ^ horizon, inputs: *rho}
labels: {walk: random walk with MA(1) errors, ols: OLS, 1: slope, theta: θ, horizon: j, coefficients: MC estimate, equation_30: (30), equation_31: (31)}
tables:
  table8:
    title: Table 8. The mean of the OLS estimate of ρʲ
    measure: [coefficients, equation_30, equation_31]
    where: {horizon: [2, 4]}
    rows: [horizon, measure]
    columns: theta
    published: true
    digits: 3
published: {file: table8.csv, replications: 5000}
