title: "Clements and Hendry, Tables 4 to 7: one-step against h-step estimation"
replications: 10000

# Table 3. The attributes code the dummies of Tables 4 and 5: how many unit roots x has, whether the model
# for Δx or for x leaves out an MA term, whether that term nearly cancels an AR root, and whether x drifts.
dgps:
  Ii: &I
    {type: holt, irregular_sd: 1, level_sd: 1, slope_sd: 1, burn_in: 100,
     attributes: {roots: 2, ma_in_differences: 1, ma_in_levels: 1, cancels: 0, drift: 0}}
  Iii: {<<: *I, level_sd: 0.5}
  Iiii: {<<: *I, slope_sd: 0.5}
  II: &II
    {type: holt, irregular_sd: 1, level_sd: 1, slope: 0.5, burn_in: 100,
     attributes: &drifting_ima {roots: 1, ma_in_differences: 1, ma_in_levels: 1, cancels: 0, drift: 1}}
  III: {<<: *II, slope: 0, attributes: &ima {<<: *drifting_ima, drift: 0}}
  IV: &IV
    {type: holt, level_sd: 1, slope: 0.5, burn_in: 100,
     attributes: &drifting_walk {roots: 1, ma_in_differences: 0, ma_in_levels: 0, cancels: 0, drift: 1}}
  V: {<<: *IV, slope: 0, attributes: &walk {<<: *drifting_walk, drift: 0}}
  VI: &VI
    {type: holt, irregular_sd: 1, slope: 0.5, burn_in: 100,
     attributes: &trend {roots: 0, ma_in_differences: 1, ma_in_levels: 0, cancels: 0, drift: 1}}
  VII: {<<: *VI, slope: 0, attributes: {<<: *trend, drift: 0}}
  VIIIi: {type: holt, slope_sd: 1, burn_in: 100, attributes: {<<: *walk, roots: 2}}
  VIIIii: {type: arima, d: 1, ar: [0.5], start: zero, burn_in: 100, attributes: *walk}
  VIIIiii: {type: arima, ar: [1, -0.25], start: zero, burn_in: 100, attributes: {<<: *walk, roots: 0}}
  # Δx = τ Δx(−1) + δ₂ + Δδ₁, with the state (x, Δx, δ₁) and the shocks (δ₁, δ₂).
  IXi: &IX
    type: state_space
    transition: [[1, 0.5, -1], [0, 0.5, -1], [0, 0, 0]]
    loading: [[1, 1], [1, 1], [1, 0]]
    observation: [1, 0, 0]
    start: zero
    burn_in: 100
    attributes: {<<: *ima, cancels: 1}
  IXii:
    <<: *IX
    transition: [[1, 0.1, -1], [0, 0.1, -1], [0, 0, 0]]
    loading: [[3, 1], [3, 1], [3, 0]]   # inferred: δ₁ has three times the standard deviation of δ₂
    attributes: *ima

sample_sizes: 100
horizons: 1..4

estimators:
  # Table 6: model M1, an AR(1) in differences, scored on Δx.
  true_difference: {type: oracle, target: difference}
  const_1step_est: &M1 {type: ar, order: 1, difference: 1, target: difference, attributes: {differenced: 1, constant: 1}}
  const_1step_control: {<<: *M1, fit: population}
  const_hstep_control: {<<: *M1, fit: population, forecast: direct}
  const_hstep_est: {<<: *M1, forecast: direct, baseline: const_1step_est}
  noconst_1step_est: &M1star {<<: *M1, intercept: false, attributes: {differenced: 1, constant: 0}}
  noconst_1step_control: {<<: *M1star, fit: population}
  noconst_hstep_control: {<<: *M1star, fit: population, forecast: direct}
  noconst_hstep_est: {<<: *M1star, forecast: direct, baseline: noconst_1step_est}
  # Table 7: models M2 and M3, in levels.
  true_level: {type: oracle}
  ar2_const_1step: &M2 {type: ar, order: 2, attributes: {differenced: 0, constant: 1}}
  ar2_const_hstep: {<<: *M2, forecast: direct, baseline: ar2_const_1step}
  ar2_noconst_1step: &M2star {<<: *M2, intercept: false, attributes: {differenced: 0, constant: 0}}
  ar2_noconst_hstep: {<<: *M2star, forecast: direct, baseline: ar2_noconst_1step}
  ar1_const_1step: &M3 {<<: *M2, order: 1}
  ar1_const_hstep: {<<: *M3, forecast: direct, baseline: ar1_const_1step}
  ar1_noconst_1step: &M3star {<<: *M2star, order: 1}
  ar1_noconst_hstep: {<<: *M3star, forecast: direct, baseline: ar1_noconst_1step}

measures: [msfe, msfe_ratio]

surfaces:
  experiments_all: &surface
    measure: msfe_ratio
    response: log(value)
    by: horizon
    where: &experiments   # the paper's own, so that a part that you add does not change its regressions
      dgp: [Ii, Iii, Iiii, II, III, IV, V, VI, VII, VIIIi, VIIIii, VIIIiii, IXi, IXii]
      sample_size: 100
      horizon: [2, 4]
      estimator: [const_hstep_est, noconst_hstep_est, ar2_const_hstep, ar2_noconst_hstep, ar1_const_hstep, ar1_noconst_hstep]
    include: constant == drift   # inferred: each DGP's model has a constant only if the DGP drifts
    terms:
      Dur: roots > differenced
      Dur×Dma: (roots > differenced) * (differenced * ma_in_differences + (1 - differenced) * ma_in_levels)
      Dma: differenced * ma_in_differences + (1 - differenced) * ma_in_levels
      Dcanc: cancels * (1 - differenced)
  experiments_1_14: &first {<<: *surface, where: {<<: *experiments, estimator: [const_hstep_est, noconst_hstep_est]}}
  experiments_15_28: &second {<<: *surface, where: {<<: *experiments, estimator: [ar2_const_hstep, ar2_noconst_hstep]}}
  experiments_29_42: &third {<<: *surface, where: {<<: *experiments, estimator: [ar1_const_hstep, ar1_noconst_hstep]}}
  # The other readings of each group.
  all_constant_1_14: {<<: *first, include: constant == 1}
  no_constant_1_14: {<<: *first, include: constant == 0}
  all_constant_15_28: {<<: *second, include: constant == 1}
  no_constant_15_28: {<<: *second, include: constant == 0}
  all_constant_29_42: {<<: *third, include: constant == 1}
  no_constant_29_42: {<<: *third, include: constant == 0}

labels:
  dgp: DGP
  constant: Constant
  experiments_all: All experiments
  experiments_1_14: Exp. 1–14
  experiments_15_28: Exp. 15–28
  experiments_29_42: Exp. 29–42
  true_difference: ["True", model]
  const_1step_control: [Constant, 1-step, Control]
  const_1step_est: [Constant, 1-step, Est.]
  const_hstep_control: [Constant, h-step, Control]
  const_hstep_est: [Constant, h-step, Est.]
  noconst_1step_control: [No constant, 1-step, Control]
  noconst_1step_est: [No constant, 1-step, Est.]
  noconst_hstep_control: [No constant, h-step, Control]
  noconst_hstep_est: [No constant, h-step, Est.]
  true_level: "True"
  ar2_const_1step: [AR(2), Constant, 1-step]
  ar2_const_hstep: [AR(2), Constant, h-step]
  ar2_noconst_1step: [AR(2), No constant, 1-step]
  ar2_noconst_hstep: [AR(2), No constant, h-step]
  ar1_const_1step: [AR(1), Constant, 1-step]
  ar1_const_hstep: [AR(1), Constant, h-step]
  ar1_noconst_1step: [AR(1), No constant, 1-step]
  ar1_noconst_hstep: [AR(1), No constant, h-step]

tables:
  table4: &table4
    title: Table 4. Response surfaces for log(DE/OLS), 2 steps ahead
    measure: [experiments_all, experiments_1_14, experiments_15_28, experiments_29_42]
    where: {horizon: 2, term: &terms [constant, Dur, Dma, Dur×Dma, Dcanc, r_squared]}
    rows: term
    columns: measure
    published: true
    brackets: standard_error
    digits: 3
    note: A term that is collinear with the others is n/a.
  table5:
    <<: *table4
    title: Table 5. Response surfaces for log(DE/OLS), 4 steps ahead
    where: {horizon: 4, term: *terms}
  table6: &table6
    title: Table 6. Predicting differences with a unit root imposed
    measure: msfe
    where:
      estimator: [true_difference, const_1step_control, const_1step_est, const_hstep_control, const_hstep_est,
                  noconst_1step_control, noconst_1step_est, noconst_hstep_control, noconst_hstep_est]
    rows: [dgp, horizon]
    columns: estimator
    published: true
    mcse: note
    digits: 2
    note: The paper does not print the rows of DGP IXii.
  table7:
    <<: *table6
    title: Table 7. Predicting levels with an AR(2) and an AR(1)
    where:
      estimator: [true_level, ar2_const_1step, ar2_const_hstep, ar2_noconst_1step, ar2_noconst_hstep,
                  ar1_const_1step, ar1_const_hstep, ar1_noconst_1step, ar1_noconst_hstep]
  IXii: {title: "DGP IXii, whose rows the paper does not print", measure: msfe, where: {dgp: IXii}}
  other readings:
    title: The surfaces of Tables 4 and 5, with a constant in every model or in none
    measure: [all_constant_1_14, no_constant_1_14, all_constant_15_28, no_constant_15_28,
              all_constant_29_42, no_constant_29_42]
    where: {term: *terms}
    rows: [horizon, measure]
    columns: term

published:
  file: tables4-7.csv
  replications: 10000
  notes:
    exact control: >-
      DGP IV's differences are a constant plus white noise, so this control is the true model and its MSFE
      is exactly 1. The paper prints 1.04 to 1.07.
  not_compared:
    Tables 1 and 2: They are algebra, and print no numbers.
    Figures 1 to 3: Our copy has only their captions.
