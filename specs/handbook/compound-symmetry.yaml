title: Lower points of Wilks' criterion for compound symmetry
quantity: critical-value
criterion: compound-symmetry
alpha: [.05, .01]
digits: 4
level_within: 5%
cases:
  - {p: 2, df_e: [2(1)20, 22(2)30, 35(5)50, 60(20)100, 150, 200, 300]}
  - {p: 3, df_e: [3(1)20, 22(2)30, 35(5)50, 60(20)100, 150, 200, 300]}
  - {p: 4, df_e: [4(1)20, 22(2)30, 35(5)50, 60(20)100, 150, 200, 300]}
  - {p: 5, df_e: [5(1)20, 22(2)30, 35(5)50, 60(20)100, 150, 200, 300]}
  - {p: 6, df_e: [6(1)20, 22(2)30, 35(5)50, 60(20)100, 150, 200, 300]}
  - {p: 7, df_e: [7(1)20, 22(2)30, 35(5)50, 60(20)100, 150, 200, 300]}
  - {p: 8, df_e: [8(1)20, 22(2)30, 35(5)50, 60(20)100, 150, 200, 300]}
layout: {blocks: alpha, rows: df_e, columns: p, leading_zero: false, width: 510pt, height: 620pt}
