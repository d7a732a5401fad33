title: Power of two-sided tests and of the modified likelihood ratio (Chu and Pillai 1978, Table 5)
quantity: power
alpha: .05
p: 2
lambda: [
  [1, 1.001], [1, 1.1], [1.05, 1.05], [1, 1.5], [1.25, 1.25], [1, 2], [1.333, 1.5], [1.5, 1.5],
  [2, 2], [1.00001, .9], [1.00001, .8], [1.01, .99], [1.1, .9], [1.1, .8], [1.05, .95], [1.2, .99],
  [1.2, .8], [2, .9], [2, .7], [3, .9], [5, .9], [.99999, .9], [.99999, .7], [.999, .9], [.9, .9],
  [.9, .8], [.9, .76], [.85, .9], [.85, .8], [.81, .9], [.8, .8],
  ]
cases:
  - {df_h: 3, df_e: 6, rule: lower, criterion: modified-lr}
  - {df_h: 3, df_e: 6, rule: unbiased, criterion: [roy-theta, hotelling, pillai, wilks, extremes]}
  - {df_h: 3, df_e: 6, rule: equal-tails, criterion: [roy-theta, hotelling, pillai, wilks]}
  - {df_h: 5, df_e: 10, rule: lower, criterion: modified-lr}
  - {df_h: 5, df_e: 10, rule: unbiased, criterion: [roy-theta, hotelling, pillai, wilks, extremes]}
  - {df_h: 5, df_e: 10, rule: equal-tails, criterion: [roy-theta, hotelling, pillai, wilks]}
  - {df_h: 7, df_e: 14, rule: lower, criterion: modified-lr}
  - {df_h: 7, df_e: 14, rule: unbiased, criterion: [roy-theta, hotelling, pillai, wilks, extremes]}
  - {df_h: 7, df_e: 14, rule: equal-tails, criterion: [roy-theta, hotelling, pillai, wilks]}
  - {df_h: 13, df_e: 26, rule: lower, criterion: modified-lr}
  - {df_h: 13, df_e: 26, rule: unbiased, criterion: [roy-theta, hotelling, pillai, wilks, extremes]}
  - {df_h: 13, df_e: 26, rule: equal-tails, criterion: [roy-theta, hotelling, pillai, wilks]}
decimals: 6
layout: {blocks: [df_h, df_e], rows: lambda, columns: [rule, criterion], leading_zero: false}
as_printed:
  - {method: approximation, approximation: chu-pillai}
reference: table-5.printed.csv
