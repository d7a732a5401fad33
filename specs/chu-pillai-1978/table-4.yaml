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
as_printed:
  - {method: approximation, approximation: chu-pillai}
  # The limits of their Table 1, where those are wrong.
  - {where: {m: 2, n: 5, criterion: hotelling, rule: unbiased}, limits: [.429501, 3.43163]}
  - {where: {m: 0, n: 15, criterion: hotelling, rule: unbiased}, limits: [.042822, .567392]}
  - {where: {m: 1, n: 15, criterion: hotelling, rule: unbiased}, limits: [.104797, .784457]}
  - {where: {m: 2, n: 15, criterion: hotelling, rule: unbiased}, limits: [.175920, .993530]}
  - {where: {m: 2, n: 15, criterion: extremes, rule: unbiased}, limits: [.026595, .457318]}
  - {where: {m: 5, n: 15, criterion: roy-theta, rule: unbiased}, limits: [.209192, .545565]}
  - {where: {m: 5, n: 15, criterion: pillai, rule: unbiased}, limits: [.335369, .838627]}
  - {where: {m: 5, n: 15, criterion: wilks, rule: unbiased}, limits: [.568819, .830277], transform: sqrt}
  - {where: {m: 5, n: 15, criterion: extremes, rule: unbiased}, limits: [.088137, .554116]}
  - {where: {m: 0, n: 30, criterion: hotelling, rule: unbiased}, limits: [.022523, .274431]}
  - {where: {m: 1, n: 30, criterion: extremes, rule: unbiased}, limits: [.0058395, .250098]}
  - {where: {m: 2, n: 30, criterion: hotelling, rule: unbiased}, limits: [.093230, .475913]}
  - {where: {m: 2, n: 30, criterion: extremes, rule: unbiased}, limits: [.014636, .282670]}
  - {where: {m: 5, n: 30, criterion: roy-theta, rule: unbiased}, limits: [.123500, .355941]}
  - {where: {m: 5, n: 30, criterion: hotelling, rule: unbiased}, limits: [.220928, .758492]}
  - {where: {m: 5, n: 30, criterion: extremes, rule: unbiased}, limits: [.050803, .363530]}
  - {where: {m: 0, n: 60, criterion: hotelling, rule: unbiased}, limits: [.011550, .134728]}
  - {where: {m: 2, n: 60, criterion: hotelling, rule: unbiased}, limits: [.048050, .232625]}
  - {where: {m: 2, n: 60, criterion: extremes, rule: unbiased}, limits: [.0077048, .159650]}
  - {where: {m: 5, n: 60, criterion: roy-theta, rule: unbiased}, limits: [.068000, .209072]}
  - {where: {m: 5, n: 60, criterion: pillai, rule: unbiased}, limits: [.107400, .304509]}
  - {where: {m: 5, n: 60, criterion: wilks, rule: unbiased}, limits: [.846003, .946053], transform: sqrt}
reference: table-4.printed.csv
