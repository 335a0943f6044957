title: "Clements and Hendry, Figures 2 and 3: OLS and DE under a unit root with MA errors"
replications: 50000
factors:
  theta: [-0.9, -0.5, 0, 0.9]
dgps:
  walk: {type: arima, d: 1, ma: [$theta], start: zero, burn_in: 100}
sample_sizes: 100
horizons: [2, 4]
estimators:
  OLS: {type: ar, order: 1, intercept: false}
  DE: {type: ar, order: 1, intercept: false, forecast: direct}
measures:
  - coefficients
  - msfe
  - {type: coefficient_histogram, min: -0.3, max: 1.2, bins: 75}
  - {type: error_histogram, min: -12, max: 12, bins: 60}
labels: {theta: θ}
tables:
  means: {title: The mean h-step coefficient and the MSFE, measure: [coefficients, msfe], rows: [measure, theta]}
figures:
  figure2: &histograms
    title: Estimates of the h-step coefficient, whose true value is 1
    measure: coefficient_histogram
    x: at
    panels: [horizon, theta]
    style: step
    x_label: estimate
    y_label: density
  figure3: {<<: *histograms, title: Forecast errors, measure: error_histogram, x_label: error}
