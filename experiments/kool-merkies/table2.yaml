extends: table1.yaml
title: "Kool and Merkies, Table 2: the MA(1) process"
dgps:
  ar1: null
  ma1: {type: arima, ma: [-0.9], burn_in: 100}
estimators:
  iterated: {order: {max: 15}}
  direct: {order: {max: 15}}
published: null
labels: {ar1: null, ma1: MA(1)}
tables:
  theory:
    title: "Table 2. The MA(1) process: theory, and the orders that AIC chooses"
    note: The scan has lost all the paper's values, so these are ours alone. The largest MCSE is a mode's.
  simulation: {title: "Table 2. The MA(1) process, continued: simulated variances"}
