extends: table2.yaml
title: "Kool and Merkies, Table 3: the ARMA(1,2) process"
dgps:
  ma1: null
  arma12: {type: arima, ar: [0.8], ma: [0.4, 0.8], burn_in: 100}
labels: {ma1: null, arma12: "ARMA(1,2)"}
tables:
  theory:
    title: "Table 3. The ARMA(1,2) process: theory, and the orders that AIC chooses"
  simulation: {title: "Table 3. The ARMA(1,2) process, continued: simulated variances"}
