title: Do the intervals of an automatically chosen smoothing model cover as they claim?
plugins: with_statsmodels.py
replications: 200
factors: {slope: [0, 0.1]}
dgps:
  local: {type: holt, irregular_sd: 1, level_sd: 0.5, slope: $slope}
sample_sizes: 40
horizons: [1, 6]
estimators:
  ets: automatic_ets
measures: [{type: coverage, levels: [0.8, 0.95]}, order_mean, parameters]
