title: Unbiased 5% limits for comparing two covariance matrices of four variables
quantity: critical-value
criterion: [roy-theta, pillai, wilks, extremes]
rule: unbiased
alpha: .05
p: 4
cases:
  - {df_h: 10, df_e: 10}
  - {df_h: 20, df_e: 20}
  - {df_h: 20, df_e: 40}
digits: 4
