# us-macro.csv: twelve quarterly US series, 1959-2009, in the public domain. Skipper Seabold compiled them for
# statsmodels from FRED (Federal Reserve Bank of St. Louis) and the Bureau of Labor Statistics.
title: Do direct or iterated forecasts do better on real macroeconomic series?
dgps:
  us: {type: observed, file: us-macro.csv, each: all}
sample_sizes: 80
horizons: [1, 2, 4, 8]
estimators:
  iterated: &model {type: ar, difference: 1, order: {criterion: aic, max: 8}}
  direct: {<<: *model, forecast: direct}
baseline: iterated
evaluation: {origins: all, window: expanding}
measures: [msfe_ratio, mase]
quantiles: [0.1, 0.5, 0.9]
pooled:
  ratio: {measure: msfe_ratio, where: {estimator: direct}}
  scaled: {measure: mase}
tables:
  by series: {title: Direct MSFE over iterated, measure: msfe_ratio, where: {estimator: direct}}
  pooled: {title: Its mean and quantiles over the series, measure: [ratio, ratio_quantiles], columns: horizon}
  scaled: {title: The mean MASE, measure: scaled}
