title: Rejection rates of four criteria under violations, m = 2 (Pillai and Sudjana 1975, Table 2)
title_tex: Rejection rates of four criteria under violations, $m = 2$ (Pillai and Sudjana 1975, Table 2)
quantity: power
criterion: [hotelling, pillai, wilks, roy-theta]
alpha: .05
s: 2
m: 2
n: [5, 15, 40]
# The paper's second and third rows under an entry are omega = [0, 0] and lambda = [1, 1] here.
omega: [[0, 0], [0, .001], [0, .01], [0, .1], [0, 1], [1, 1]]
lambda: [[1, 1], [1, 1.001], [1, 1.01], [1.025, 1.025], [1, 1.1]]
decimals: 6
layout: {blocks: n, rows: [omega, lambda], columns: criterion}
as_printed:
  - {method: series, degree: 6}
  # Roy's exact 5% points, rounded to five digits.
  - {where: {criterion: roy-theta, n: 5}, limits: .70630}
  - {where: {criterion: roy-theta, n: 15}, limits: .40150}
  - {where: {criterion: roy-theta, n: 40}, limits: .18982}
reference: table-2.printed.csv
