quantity: power
criterion: wilks
alpha: .05
cases:
  - {between: {a: 3}, within: {time: 3}, means: [[10, 11, 12], [10, 10, 11], [10, 12, 14]], sd: 3, ar1: .6, sizes: [7, 9, 14], term: [a, time, "a:time"]}
  - {between: {a: 2, b: 2}, means: [[1, 2], [2, 2], [3, 1], [1, 1]], sd: [2, 3], correlation: .3, per_group: 8, contrast: "a: 1 - 2", term: "a:b"}
  - {means: [[1, 2, 2, 4]], paired: true, mu: [0, -1], sd: 2, correlation: .5, total: 15}
  - {quantity: sample-size, p: 3, groups: 3, eta2: .1, roots: [equal, one], allocation: [2, 1, 1], dropout: 10%, power: .8}
  - {quantity: sample-size, p: 2, df_h: 3, rho: [[.4, .2]], power: .8}
  - {quantity: detectable-effect, p: 2, sizes: [10, 12], power: .8}
sentences: true
