title: Control limits for the generalized variance, as multiples of its value in control
quantity: critical-value
criterion: generalized-variance
rule: equal-tails
alpha: [.05, .0027]
digits: 3
level_within: 5%
cases:
  - {p: 2, df_e: [2(1)14, 19, 24, 29, 49, 99]}
  - {p: 3, df_e: [3(1)14, 19, 24, 29, 49, 99]}
  - {p: 4, df_e: [4(1)14, 19, 24, 29, 49, 99]}
  - {p: 5, df_e: [5(1)14, 19, 24, 29, 49, 99]}
layout: {blocks: alpha, rows: df_e, columns: [p, item], width: 510pt, height: 620pt}
