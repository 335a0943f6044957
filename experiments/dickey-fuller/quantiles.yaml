title: "Fuller: the null distributions of the Dickey–Fuller statistics"
replications: 200_000
factors:
  form: [coefficient, t]
  deterministic: [none, constant, trend]
dgps:
  # A Gaussian random walk whose first value is its starting 0 (inferred). The second state holds the next step.
  walk: {type: state_space, transition: [[1, 1], [0, 0]], loading: [0, 1], observation: [1, 0], start: zero}
sample_sizes: [25, 50, 100, 500]
statistics:
  df: {type: adf, form: $form, deterministic: $deterministic}
measures: statistic_quantiles
quantiles: [0.01, 0.05, 0.1]
labels:
  sample_size: n
  walk: random walk
  df: Dickey–Fuller
  deterministic: terms
tables:
  coefficient: &table
    title: Quantiles of n(ρ̂ − 1) when ρ = 1
    where: {form: coefficient}
    rows: [deterministic, sample_size]
    columns: at
    published: true
    digits: 2
  t:
    <<: *table
    title: Quantiles of the t ratio when ρ = 1
    where: {form: t}
    digits: 3
published:
  file: quantiles.csv
  replications: 50_000   # assumed: our copy of the table does not give its Monte Carlo error
  notes:
    rows: Without a constant the printed quantiles are nearer to ours times (n − 1)/n, which is our inference.
