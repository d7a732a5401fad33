title: Heck's charts of the upper points of Roy's largest root θ
quantity: critical-value
criterion: roy-theta
alpha: [.05, .01]
s: 2(1)5
m: -0.5, 0(1)10
n: 5, 7, 10, 14, 20, 30, 45, 70, 100, 150, 220, 330, 500, 700, 1000
digits: 4
level_within: 5%
layout: {blocks: [alpha, s], rows: n, columns: m, x: n, leading_zero: false}
