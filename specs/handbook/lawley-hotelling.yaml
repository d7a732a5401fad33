title: Upper points of the Lawley–Hotelling trace, scaled by the ratio of its degrees of freedom
quantity: critical-value
criterion: hotelling
transform: x * df_e / df_h
alpha: [.05, .01]
df_h: 2(1)6, 8, 10, 15, 20
decimals: 3
level_within: 5%
cases:
  - {p: 2, df_e: [4, 6, 8, 10, 12, 15, 20, 25, 30, 40, 60, 100, 200, inf]}
  - {p: 3, df_e: [6, 8, 10, 12, 15, 20, 25, 30, 40, 60, 100, 200, inf]}
  - {p: 4, df_e: [6, 8, 10, 12, 15, 20, 25, 30, 40, 60, 100, 200, inf]}
  - {p: 5, df_e: [8, 10, 12, 15, 20, 25, 30, 40, 60, 100, 200, inf]}
  - {p: 6, df_e: [8, 10, 12, 15, 20, 25, 30, 40, 60, 100, 200, inf]}
layout: {blocks: [alpha, p], rows: df_e, columns: df_h, width: 510pt, height: 700pt}
