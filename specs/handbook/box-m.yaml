title: Upper points of Box's M for groups of equal size
quantity: critical-value
criterion: box-m
alpha: [.05, .01]
groups: 2(1)10
decimals: 2
level_within: 5%
cases:
  - {p: 2, per_group: [3(1)16, 21, 26, 31]}
  - {p: 3, per_group: [4(1)16, 21, 26, 31]}
  - {p: 4, per_group: [5(1)16, 21, 26, 31]}
  - {p: 5, per_group: [6(1)16, 21, 26, 31]}
  - {p: 6, per_group: [7(1)16, 21, 26, 31]}
layout: {blocks: [alpha, p], rows: per_group, columns: groups, width: 510pt, height: 700pt}
