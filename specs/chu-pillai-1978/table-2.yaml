title: Two-sided 5% limits when the second sample has twice the degrees of freedom (Chu and Pillai 1978, Table 2)
quantity: critical-value
alpha: .05
p: 2
cases:
  - {df_h: 3, df_e: 6, criterion: [roy-theta, hotelling, pillai], rule: [unbiased, equal-tails]}
  - {df_h: 3, df_e: 6, criterion: wilks, transform: sqrt, rule: [unbiased, equal-tails]}
  - {df_h: 3, df_e: 6, criterion: extremes, rule: unbiased}
  - {df_h: 3, df_e: 6, criterion: modified-lr, rule: lower}
  - {df_h: 5, df_e: 10, criterion: [roy-theta, hotelling, pillai], rule: [unbiased, equal-tails]}
  - {df_h: 5, df_e: 10, criterion: wilks, transform: sqrt, rule: [unbiased, equal-tails]}
  - {df_h: 5, df_e: 10, criterion: extremes, rule: unbiased}
  - {df_h: 5, df_e: 10, criterion: modified-lr, rule: lower}
  - {df_h: 7, df_e: 14, criterion: [roy-theta, hotelling, pillai], rule: [unbiased, equal-tails]}
  - {df_h: 7, df_e: 14, criterion: wilks, transform: sqrt, rule: [unbiased, equal-tails]}
  - {df_h: 7, df_e: 14, criterion: extremes, rule: unbiased}
  - {df_h: 7, df_e: 14, criterion: modified-lr, rule: lower}
  - {df_h: 13, df_e: 26, criterion: [roy-theta, hotelling, pillai], rule: [unbiased, equal-tails]}
  - {df_h: 13, df_e: 26, criterion: wilks, transform: sqrt, rule: [unbiased, equal-tails]}
  - {df_h: 13, df_e: 26, criterion: extremes, rule: unbiased}
  - {df_h: 13, df_e: 26, criterion: modified-lr, rule: lower}
layout: {blocks: rule, rows: [criterion, item], columns: [df_h, df_e], leading_zero: false, headings: {critical: limit}}
reference: table-2.printed.csv
