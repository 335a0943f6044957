title: How much more power has DF-GLS than the Dickey–Fuller test near a unit root?
factors:
  c: [0, -5, -10, -15, -20]
  deterministic: [constant, trend]
dgps:
  near: {type: arima, ar: [1 + $c / $sample_size], start: zero}
sample_sizes: 100
statistics:
  adf: {type: adf, deterministic: $deterministic}
  df_gls: {type: adf, deterministic: $deterministic, detrend: gls}
measures: [rejection_rate, {type: size_adjusted_power, under: {c: 0}}]
tables:
  power: {rows: [deterministic, c], columns: [measure, statistic], digits: 3}
figures:
  power: {measure: size_adjusted_power, x: c, panels: deterministic}
