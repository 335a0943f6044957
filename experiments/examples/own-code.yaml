title: Is a recent median or a recent mean the better forecast when the mean switches?
plugins: own_code.py
replications: 5000
factors:
  window: [3, 7]
dgps:
  switching: {type: switching_mean, stay: 0.9}
sample_sizes: 50
horizons: [1, 4]
estimators:
  median: {type: recent_median, window: $window}
  mean: {type: recent_mean, window: $window}
measures: [msfe, {type: pinball, tau: 0.5}]
