# Run this with `mcsim run` and this file's name. `mcsim list` shows every type, and `mcsim list ar` its keys.
seed: 1
replications: 10000            # or {precision: 0.001}: go on until the MCSE is 0.1% of the MSFE

factors:                       # each is crossed with the rest, and becomes a result column
  theta: [-0.9, -0.5, 0.0]

dgps:                          # the processes, under names of your choice
  ima: {type: arima, d: 1, ma: [$theta], start: zero, burn_in: 100}

sample_sizes: [50, 100]
horizons: 1..4

estimators:                    # all of them see the same simulated series
  iterated: {type: ar, order: 2}
  direct: {type: ar, order: 2, forecast: direct}
  # chosen: {type: ar, order: {criterion: aic, max: 8}}
  # arima: {type: arma, q: 1, difference: 1}

baseline: iterated             # what msfe_ratio divides by
measures: [msfe, bias, msfe_ratio]

tables:                        # without this, there is one table for each measure
  accuracy: {measure: msfe, rows: [theta, sample_size, estimator], columns: horizon}
  direct over iterated: {measure: msfe_ratio, where: {estimator: direct}}
