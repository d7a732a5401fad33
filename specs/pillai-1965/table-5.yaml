title: Upper 5% points of the largest root, s = 11 (Pillai 1965, Table 5)
title_tex: Upper 5\% points of the largest root, $s = 11$ (Pillai 1965, Table 5)
quantity: critical-value
criterion: roy-theta
alpha: .05
s: 11
m: 0(1)5, 7, 10, 15
n: 5(5)30, 40(20)100, 130, 160, 200, 300, 500, 1000
digits: 5
layout: {rows: n, columns: m, leading_zero: false}
as_printed: {method: approximation, approximation: pillai}
reference: table-5.printed.csv
