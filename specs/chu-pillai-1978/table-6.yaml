title: Power of the tests on both extreme roots, and of the largest root (Chu and Pillai 1978, Table 6)
quantity: power
alpha: .05
s: 2
m: [0, 1, 2, 5]
n: [5, 15, 30, 60]
lambda: [
  [1, 1.001], [1.05, 1.05], [1, 1.5], [1.25, 1.25], [1.333, 1.5], [1, 4], [3, 3], [1, 8],
  [1.00001, .9], [1.1, .8], [1.05, .95], [2, .7], [3, .9], [5, .9], [.99999, .8], [.99999, .7],
  [.999, .9], [.9, .8], [.85, .9], [.8, .8],
  ]
cases:
  - {rule: [lower-first, upper-first, symmetric], criterion: extremes}
  - {rule: unbiased, criterion: [roy-theta, extremes]}
decimals: 6
layout: {blocks: [m, n], rows: lambda, columns: [rule, criterion], leading_zero: false}
reference: table-6.printed.csv
