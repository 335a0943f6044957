title: "Beyond Kool and Merkies' tables: their f of (3.1) against the full O(1/T) formula"
dgps:
  ar1: {type: arima, ar: [0.9]}
  ma1: {type: arima, ma: [-0.9]}
  arma12: {type: arima, ar: [0.8], ma: [0.4, 0.8]}
sample_sizes: [50, 100]
horizons: 1..8
estimators:
  iterated: {type: ar, fit: ols, intercept: false, order: {criterion: aic, max: 15}}
evaluation: {sample: independent}
measures:
  - {type: asymptotic_msfe, name: textbook, order: best, formula: textbook}
  - {type: asymptotic_msfe, name: full, order: best}
derived:
  excess: {formula: textbook / full - 1, inputs: {textbook: {measure: textbook}, full: {measure: full}}}
tables:
  formulas: {title: The two formulas, rows: [dgp, sample_size, measure], digits: 3}
  excess: {title: How far the paper's formula is above the full one, measure: excess, percent: true, digits: 1}
