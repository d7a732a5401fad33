# With no alternative, power is the true size of the test. A sample of N subjects has df_e = N - 1.
title: True size of the usual 5% chi-square tests of one covariance matrix
quantity: power
criterion: [independence, mauchly, compound-symmetry, given-covariance]
method: approximation
approximation: chi-square
alpha: .05
p: [5, 10, 20]
df_e: [29, 49, 99]
decimals: 4
layout:
  rows: [p, df_e]
  columns: criterion
  headings: {independence: Independence, mauchly: Sphericity, compound-symmetry: Compound symmetry, given-covariance: Stated Σ}
