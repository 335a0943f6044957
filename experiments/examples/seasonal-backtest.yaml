# co2.csv: carbon dioxide at Mauna Loa in parts per million, 1965-2001, in the public domain. We took monthly means of
# the weekly data of C. D. Keeling and T. P. Whorf (2004; Carbon Dioxide Information Analysis Center) in statsmodels.
title: Can an autoregression beat the seasonal naive forecast of a monthly series?
dgps:
  co2: {type: observed, file: co2.csv}
sample_sizes: 240
horizons: [1, 6, 12]
estimators:
  seasonal naive: {type: naive, period: 12}
  with drift: {type: naive, period: 12, drift: true, transform: log}
  ar: {type: ar, order: {criterion: aic, max: 13}, seasonal_difference: 12, transform: log}
baseline: seasonal naive
evaluation: {origins: all, window: rolling}
measures: [rmse, {type: mase, period: 12}, msfe_ratio]
