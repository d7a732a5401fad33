title: Upper 1% points of the largest root, s = 12 (Pillai 1965, Table 8)
title_tex: Upper 1\% points of the largest root, $s = 12$ (Pillai 1965, Table 8)
quantity: critical-value
criterion: roy-theta
alpha: .01
s: 12
m: 0(1)5, 7, 10, 15
n: 5(5)30, 40(20)100, 130, 160, 200, 300, 500, 1000
digits: 5
layout: {rows: n, columns: m, leading_zero: false}
as_printed: {method: approximation, approximation: pillai}
reference: table-8.printed.csv
