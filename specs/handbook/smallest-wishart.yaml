title: Lower points of the smallest root of a Wishart matrix
quantity: critical-value
criterion: smallest-wishart
rule: lower
alpha: [.05, .01]
digits: 3
level_within: 5%
cases:
  - {p: 2, df_h: [2(1)12, 15(5)30, 40(10)100, 150, 200]}
  - {p: 3, df_h: [3(1)12, 15(5)30, 40(10)100, 150, 200]}
  - {p: 4, df_h: [4(1)12, 15(5)30, 40(10)100, 150, 200]}
  - {p: 5, df_h: [5(1)12, 15(5)30, 40(10)100, 150, 200]}
  - {p: 6, df_h: [6(1)12, 15(5)30, 40(10)100, 150, 200]}
  - {p: 7, df_h: [7(1)12, 15(5)30, 40(10)100, 150, 200]}
  - {p: 8, df_h: [8(1)12, 15(5)30, 40(10)100, 150, 200]}
  - {p: 9, df_h: [9(1)12, 15(5)30, 40(10)100, 150, 200]}
  - {p: 10, df_h: [10(1)12, 15(5)30, 40(10)100, 150, 200]}
layout: {blocks: alpha, rows: df_h, columns: p, leading_zero: false, width: 510pt, height: 620pt}
