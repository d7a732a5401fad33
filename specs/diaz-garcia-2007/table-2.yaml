title: Upper 5% points of Wilks' V, p = 2 (Díaz-García and Caro-Lopera 2007, Table 2)
title_tex: Upper 5\% points of Wilks' $V$, $p = 2$ (D\'{\i}az-Garc\'{\i}a and Caro-Lopera 2007, Table 2)
quantity: critical-value
criterion: wilks-v
alpha: .05
p: 2
df_e: 2(1)30, 40(20)140, 170, 200, 240, 320, 440, 600, 800, 1000
df_h: 2(1)16
digits: 7
layout: {rows: df_e, columns: df_h}
reference: table-2.printed.csv
