title: Correction factors for the chi-square approximation to Wilks' Λ
quantity: critical-value
criterion: wilks
transform: -(df_e - (p - df_h + 1)/2) * log(x) / chi2(p * df_h)
alpha: [.05, .01]
df_h: 2(1)6, 8(2)16
decimals: 3
level_within: 5%
cases:
  - {p: 2, df_e: [2(1)11, 13, 16, 21, 31, 61, inf]}
  - {p: 3, df_e: [3(1)12, 14, 17, 22, 32, 62, inf]}
  - {p: 4, df_e: [4(1)13, 15, 18, 23, 33, 63, inf]}
  - {p: 5, df_e: [5(1)14, 16, 19, 24, 34, 64, inf]}
  - {p: 6, df_e: [6(1)15, 17, 20, 25, 35, 65, inf]}
  - {p: 7, df_e: [7(1)16, 18, 21, 26, 36, 66, inf]}
  - {p: 8, df_e: [8(1)17, 19, 22, 27, 37, 67, inf]}
layout: {blocks: [alpha, p], rows: df_e, columns: df_h, width: 510pt, height: 700pt}
