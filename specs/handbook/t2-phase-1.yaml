# With N observations df_e is N - 2, and T² is (N - 1)²/N times a beta variable, which is θ for one root.
title: Phase I control limits for T² of individual observations
quantity: critical-value
criterion: roy-theta
transform: x * (df_e + 1)^2 / (df_e + 2)
alpha: [.05, .01, .0027]
df_h: 1
p: 2(1)10
df_e: 13(5)48, 58(10)98, 148, 198, 498
decimals: 2
level_within: 5%
layout: {blocks: alpha, rows: df_e, columns: p, width: 510pt, height: 620pt}
