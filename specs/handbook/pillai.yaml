title: Upper points of Pillai's trace
quantity: critical-value
criterion: pillai
alpha: [.05, .01]
s: 2(1)6
m: -0.5, 0(1)5, 7, 10
n: 2(1)5, 7, 10(5)25, 40, 60, 100
decimals: 3
level_within: 5%
layout: {blocks: [alpha, s], rows: n, columns: m, width: 510pt, height: 700pt}
