title: Power of the largest-root test of means, three roots, one non-null (Pillai 1965, Table 4)
quantity: power
criterion: roy-theta
s: 3
alpha: [.05, .01]
m: [0, 1, 2, 5]
omega: [.00001, .0001, .001, .01, .02, .03, .05, .1, .2, .3, .5, 1, 2, 3]
n: 5(5)30, 40, 60
decimals: 7
layout: {blocks: [m, alpha], rows: omega, columns: n, leading_zero: false}
as_printed: {method: series, degree: 6}
reference: table-4.printed.csv
