title: Three biased 5% limits for the smallest and largest roots (Chu and Pillai 1978, Table 3)
quantity: critical-value
criterion: extremes
rule: [lower-first, upper-first, symmetric]
alpha: .05
s: 2
m: [0, 1, 2, 5]
n: [5, 15, 30, 60]
layout: {blocks: rule, rows: [m, item], columns: n, leading_zero: false}
reference: table-3.printed.csv
