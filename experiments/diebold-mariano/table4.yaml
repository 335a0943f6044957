title: "Diebold and Mariano, Table 4: the size of the test S₁"
replications: 20_000
factors:
  rho: [0, 0.5, 0.9]
  theta: [0, 0.5, 0.9]
# The two series are forecast errors. The paper divides both by √(1 + θ²), which leaves the statistic as it is.
dgps:
  normal: &errors
    type: var
    series: [first, second]
    ma: [[[$theta, 0], [0, $theta]]]
    covariance: [[1, $rho], [$rho, 1]]
    start: zero
  t6: {<<: *errors, innovations: {type: t, df: 6}}
sample_sizes: [8, 16, 32, 64, 128, 256, 512]
statistics:
  s1: {type: diebold_mariano, series: [first, second], lags: 1}
measures: {type: rejection_rate, levels: 0.1}
derived:
  size: {formula: 100 * rate, inputs: {rate: {measure: rejection_rate}}}
labels:
  s1: S₁
  rho: ρ
  theta: θ
  normal: Gaussian
  t6: Fat-tailed
tables:
  table4:
    title: Table 4. Empirical size in percent, under quadratic loss
    measure: size
    rows: [sample_size, rho]
    columns: [dgp, theta]
    published: true
    digits: 2
    mcse: note
published:
  file: table4.csv
  replications: 5000   # the paper says "at least"
  notes:
    dip: The printed sizes at T = 32 break the smooth fall from T = 16 to 64, which ours follow. The cause is unknown.
    rise: The printed fat-tailed sizes rise again at T = 256, and ours go on falling. The cause is unknown.
  unknown_cause: [dip, rise]
  not_compared:
    the paper's other tables: We have only Table 4, and mcsim has only the test S₁ built in.
