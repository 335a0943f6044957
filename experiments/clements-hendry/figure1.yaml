title: "Clements and Hendry, Figure 1: bias in a correctly specified AR(1)"
replications: 10000
factors:
  rho: [0, 0.4, 0.8, 1]
dgps:
  ar1: {type: arima, ar: [$rho], start: zero, burn_in: 100}
sample_sizes: 10..100
horizons: 2
estimators:
  OLS squared: {type: ar, order: 1}
  DE: {type: ar, order: 1, forecast: direct}
measures: coefficient_bias
labels: {rho: ρ, ar1: AR(1)}
tables:
  bias:
    title: The bias in estimating ρ², as in Figure 1
    where: {term: 1, sample_size: [10, 25, 50, 100]}
    columns: sample_size
figures:
  figure1:
    title: The bias of the squared one-step estimate and of the direct two-step estimate
    where: {term: 1}
    x: sample_size
    panels: rho
    y_label: bias
