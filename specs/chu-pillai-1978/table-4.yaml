title: Power of two-sided tests of two covariance matrices (Chu and Pillai 1978, Table 4)
quantity: power
alpha: .05
s: 2
n: [5, 15, 30, 60]
m: [0, 1, 2, 5]
lambda: [
  [1, 1.001], [1, 1.1], [1.05, 1.05], [1, 1.5], [1.25, 1.25], [1, 2], [1.333, 1.5], [1, 4], [1, 5],
  [2, 4], [3, 3], [1, 8], [4.5, 4.5], [1, 11], [6, 6], [1.00001, .9], [1.00001, .8], [1.01, .99],
  [1.1, .9], [1.1, .8], [1.05, .95], [1.2, .99], [1.2, .8], [2, .9], [2, .7], [3, .9], [5, .9],
  [.99999, .9], [.99999, .7], [.999, .9], [.9, .9], [.9, .8], [.9, .76], [.85, .9], [.85, .8],
  [.81, .9], [.8, .8],
  ]
cases:
  - {rule: unbiased, criterion: [roy-theta, hotelling, pillai, wilks, extremes]}
  - {rule: equal-tails, criterion: [roy-theta, hotelling, pillai, wilks]}
decimals: 6
layout: {blocks: [m, n], rows: lambda, columns: [rule, criterion], leading_zero: false}
reference: table-4.printed.csv
