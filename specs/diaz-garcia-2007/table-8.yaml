# The machine-read text has none of this table's numbers, so it has no reference. The grid is from Appendix A.
title: Upper percentage points of Wilks' V, p = 3 (Díaz-García and Caro-Lopera 2007, Table 8)
title_tex: Upper percentage points of Wilks' $V$, $p = 3$ (D\'{\i}az-Garc\'{\i}a and Caro-Lopera 2007, Table 8)
quantity: critical-value
criterion: wilks-v
alpha: [.05, .01]
p: 3
df_e: 10(10)50, 80, 100, 200, 400, 600
df_h: 3, 5, 10, 15, 20, 30, 50, 80, 100, 120
digits: 7
layout: {blocks: alpha, rows: df_e, columns: df_h}
