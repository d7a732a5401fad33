title: Power of the largest-root test of independence, three roots, one correlation (Pillai 1965, Table 2)
quantity: power
criterion: roy-theta
s: 3
alpha: [.05, .01]
m: [0, 1, 2, 5]
rho: [.001, .005, .01, .02, .03, .05]
n: 5(5)30, 40, 60
decimals: 7
layout: {blocks: [m, alpha], rows: rho, columns: n, leading_zero: false}
as_printed: {method: series, degree: 6}
reference: table-2.printed.csv
