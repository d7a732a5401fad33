title: Upper 5% points, A&B
title_tex: Upper 5\% points, $A$\&$B$
label: tab:stored
note: Stored with format version 1.
quantity: critical-value
alpha: 5%
s: 3
m: 0(1)1
n: [5, 10]
cases:
  - {criterion: roy, label: largest}
  - {criterion: Wilks lambda, rule: equal-tails, transform: sqrt, label: product}
digits: 5
layout: {blocks: label, rows: [n, item], columns: m, leading_zero: false, width: 14cm, x: n}
reference: table.printed.csv
errata: table.errata.csv
