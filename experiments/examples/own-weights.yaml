title: Do weights that forget old errors help after a shift in the mean?
plugins: own_weights.py
replications: 2000
factors:
  decay: [0.7, 0.9, 1]
dgps:
  shift: {type: arima, ar: [0.3], breaks: [{at: -10, mean: 3}]}
sample_sizes: 100
horizons: [1, 4]
estimators:
  mean: mean
  recent: {type: mean, last: 6}
  equal: {type: combination, of: [mean, recent]}
  inverse error: {type: inverse_error, of: [mean, recent], holdout: 40, decay: $decay}
measures: msfe
