# With N observations in phase I, df_e is N - 1.
title: Phase II control limits for T² of individual observations
quantity: critical-value
criterion: hotelling-t2
transform: x * (df_e + 2) / (df_e + 1)
alpha: [.05, .01, .0027]
p: 2(1)10
df_e: 14(5)49, 59(10)99, 149, 199, 499
decimals: 2
level_within: 5%
layout: {blocks: alpha, rows: df_e, columns: p, width: 510pt, height: 620pt}
