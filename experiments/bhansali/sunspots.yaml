title: "Bhansali, section 7: sunspots, fitted to 1700–1963 and scored on 1964–1983"
dgps:
  sunspots: {type: observed, file: sunspots.csv, column: sunspots, transform: sqrt, centre: all}
sample_sizes: 264
horizons: 1..20
estimators:
  direct: {type: ar, forecast: direct, intercept: false, order: {criterion: shibata, max: 18, refit: false}}
  plug_in: {type: ar, intercept: false, order: {criterion: fpe, max: 18, refit: false}}
measures: [order_mean, forecast, bias, mape]
derived:
  actual:
    formula: forecast + error
    inputs: {forecast: {measure: forecast}, error: {measure: bias}}
    where: {estimator: direct}
    without: estimator
  mape_over_horizons:   # (7.2)
    formula: mean
    inputs: {mean: {measure: mape, horizon: 1..20}}
    where: {horizon: 20}
    without: horizon
labels: {plug_in: plug-in, order_mean: order, actual: recorded, mape_over_horizons: MAPE}
tables:
  orders:
    title: The orders chosen for the sunspots (section 7)
    measure: order_mean
    published: true
    note: The plug-in method has one model for all horizons.
  forecasts:
    title: Sunspot orders and forecasts, on the square-root scale
    measure: [order_mean, forecast, actual]
    rows: horizon
    columns: [measure, estimator]
  mape:
    title: The mean absolute percentage error (7.2) over 1964–1983 (section 7)
    measure: mape_over_horizons
    columns: measure
    published: true
    digits: 1
figures:
  sunspots:
    title: Sunspot forecasts made in 1963
    measure: [actual, forecast]
    x_label: years ahead
    y_label: square root of the sunspot number
published:
  file: sunspots-printed.csv
  notes:
    mape: >-
      The cause is unknown. The paper took its series from a textbook and does not state its scale, centring
      or highest order; the inferred settings give all 20 of its orders, but not this value.
  unknown_cause: [mape]
