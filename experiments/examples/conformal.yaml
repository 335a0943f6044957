title: Do adaptive conformal intervals keep their coverage after the variance rises?
plugins: conformal.py
replications: 2000
factors:
  rate: [0, 0.05]
dgps:
  louder: {type: arima, ar: [0.5], breaks: [{at: -30, sd: 2.5}]}
sample_sizes: 200
estimators:
  ar: {type: ar, order: 1}
  conformal: {type: adaptive_conformal, of: [ar], holdout: 120, rate: $rate}
measures: [{type: coverage, levels: 0.8}, {type: interval_score, levels: 0.8}]
