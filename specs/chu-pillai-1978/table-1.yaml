title: Two-sided 5% limits for equality of two covariance matrices (Chu and Pillai 1978, Table 1)
quantity: critical-value
alpha: .05
cases:
  - {s: 2, criterion: [roy-theta, hotelling, pillai], rule: [unbiased, equal-tails]}
  - {s: 2, criterion: wilks, transform: sqrt, rule: [unbiased, equal-tails]}
  - {s: 2, criterion: extremes, rule: unbiased}
  - {s: 3, criterion: roy-theta, rule: [unbiased, equal-tails]}
m: [0, 1, 2, 5]
n: 5(5)30, 40(20)100
layout: {blocks: [s, criterion, rule], rows: [m, item], columns: n, leading_zero: false}
reference: table-1.printed.csv
