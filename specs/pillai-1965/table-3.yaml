title: Power of the largest-root test of means, two roots (Pillai 1965, Table 3)
quantity: power
criterion: roy-theta
s: 2
alpha: [.05, .01]
m: [0, 1, 2, 5]
# The row printed as .3333 stands under the heading "product = .01", so it is a third.
omega: [
  [0, .00001], [0, .0001], [.0005, .0005], [0, .01], [.005, .015], [.005, .025], [.005, .045],
  [0, .1], [.01, .09], [.02, .08], [.03, .07], [.05, .05], [0, .5], [.01, .49], [.02, .48],
  [.03, .47], [.05, .45], [.10, .40], [.15, .35], [.20, .30], [.25, .25], [0, 1], [0, 2], [1, 1],
  [0, 3], [.01, 1], [.02, .5], [.03, .333333], [.04, .25], [.05, .2], [.08, .125], [.1, .1],
  ]
n: 5(5)30, 40, 60
decimals: 7
layout: {blocks: [m, alpha], rows: omega, columns: n, leading_zero: false}
as_printed: {method: series, degree: 6}
reference: table-3.printed.csv
