# Each design comes twice. Its smallest group has 1 + 3p√df_h subjects, rounded up, and then half as many.
title: True size of the Welch–James test in small groups
quantity: power
criterion: welch-james
alpha: .05
cases:
  - {p: 2, sizes: [[7, 14], [4, 8]], covariance_ratio: [4, 1]}
  - {p: 3, sizes: [[14, 28, 28], [7, 14, 14]], covariance_ratio: [4, 1, 1]}
  - {p: 4, sizes: [[22, 44, 44, 44], [11, 22, 22, 22]], covariance_ratio: [4, 1, 1, 1]}
half_width: .005
decimals: 3
layout: {rows: cases, bold: bradley}
