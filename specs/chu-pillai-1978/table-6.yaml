title: Power of the tests on both extreme roots, and of the largest root (Chu and Pillai 1978, Table 6)
quantity: power
alpha: .05
s: 2
m: [0, 1, 2, 5]
n: [5, 15, 30, 60]  # the paper prints no column for 60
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
as_printed:
  - {method: approximation, approximation: chu-pillai}
  # The limits of their Table 1, where those are wrong.
  - {where: {m: 2, n: 15, criterion: extremes, rule: unbiased}, limits: [.026595, .457318]}
  - {where: {m: 5, n: 15, criterion: roy-theta, rule: unbiased}, limits: [.209192, .545565]}
  - {where: {m: 5, n: 15, criterion: extremes, rule: unbiased}, limits: [.088137, .554116]}
  - {where: {m: 1, n: 30, criterion: extremes, rule: unbiased}, limits: [.0058395, .250098]}
  - {where: {m: 2, n: 30, criterion: extremes, rule: unbiased}, limits: [.014636, .282670]}
  - {where: {m: 5, n: 30, criterion: roy-theta, rule: unbiased}, limits: [.123500, .355941]}
  - {where: {m: 5, n: 30, criterion: extremes, rule: unbiased}, limits: [.050803, .363530]}
reference: table-6.printed.csv
