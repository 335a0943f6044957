title: Does the theta method beat exponential smoothing on a drifting series?
plugins: with_statsmodels.py
replications: 500
dgps:
  drifting: {type: holt, irregular_sd: 1, level_sd: 0.5, slope: 0.2}
sample_sizes: 60
horizons: [1, 4, 8]
estimators:
  theta: theta_method
  smoothing: smoothing
baseline: smoothing
measures: [msfe, msfe_ratio]
