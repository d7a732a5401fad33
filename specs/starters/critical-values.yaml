title: Upper 5% points of the largest root, s = 3
quantity: critical-value
criterion: roy-theta
alpha: .05
s: 3
m: -.5, 0(1)3
n: 5(5)20, 40, 100
digits: 5
layout: {rows: n, columns: m}
