title: Upper points of Roy's largest root θ
quantity: critical-value
criterion: roy-theta
alpha: [.05, .01]
s: 2(1)10
m: -0.5, 0(1)5, 7, 10, 15
n: 5(5)30, 40(10)60, 80, 120, 240
decimals: 3
level_within: 5%
layout: {blocks: [alpha, s], rows: n, columns: m, leading_zero: false, width: 510pt, height: 700pt}
