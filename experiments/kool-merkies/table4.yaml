title: "Kool and Merkies, Table 4: the direct filter's MSFE by order"
factors:
  order: 1..12
dgps:
  arma12: {type: arima, ar: [0.8], ma: [0.4, 0.8]}
sample_sizes: [50, 100]
horizons: [1, 2]
estimators:
  direct: {type: ar, order: $order, forecast: direct, fit: yule_walker, intercept: false}
measures: {type: asymptotic_msfe, formula: textbook}
labels: {arma12: "ARMA(1,2)", horizon: k, order: p, asymptotic_msfe: g}
tables:
  table4:
    title: Table 4. The direct filter's error variance in theory, for the ARMA(1,2) process
    rows: [horizon, sample_size]
    columns: order
    published: true
    digits: 3
    note: >-
      The scan misreads or garbles six cells, which are blank here and count as no match. At (k, T, p) it reads
      "1.398" (1, 50, 3), "1,600" (1, 100, 6), "1.,i4)" (1, 100, 8), "3,09%" (2, 50, 11), "3.442" (2, 100, 2) and
      "2,189" (2, 100, 11).
published:
  file: table4.csv
  not_compared:
    six cells of Table 4: The scan misreads or garbles them.
