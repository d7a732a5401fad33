cases:
  - {quantity: p-value, criterion: extremes, s: 2, m: 0, n: 5, statistic: [[.02, .6]], rule: symmetric}
  - {quantity: p-value, criterion: hotelling, p: 3, df_h: 2, df_e: 27, statistic: .5, method: approximation, approximation: mckeon}
  - {quantity: critical-value, criterion: dempster, p: 3, df_h: 2, df_e: 2, sigma: [3, 2, 1], alpha: .05}
  - {quantity: critical-value, criterion: modified-lr, p: 2, df_h: 5, df_e: 10, transform: log, alpha: .05}
  - {quantity: power, criterion: pillai, s: 2, m: 0, n: 5, alpha: .05, omega: [[1, 2]], lambda: 1.1, method: series, degree: 6}
  - {quantity: power, criterion: roy-lambda, s: 2, m: 0, n: 5, critical: 1.5, rho: .3}
  - {quantity: power, criterion: wilks-u, s: 2, m: 0, n: 5, alpha: .05, rho2: [[.3, .1]], method: exact}
  - {quantity: power, criterion: bivariate-t, correlation: .5, df: 10, alpha: .05, delta: 1, direction: first}
  - {quantity: power, criterion: bivariate-t, correlation: .5, df: 10, alpha: .05, mean: [1, .5]}
  - {quantity: power, criterion: wilks, p: 3, groups: 2, effect: .25, per_group: 24, alpha: .05}
  - {quantity: sample-size, criterion: wilks, means: [[0, 0], [1, 1], [0, 1]], covariance: [[1, .3], [.3, 2]], power: .8, alpha: .05}
  - {quantity: test, criterion: hotelling, H: [[10, 27], [27, 81]], E: [[255, 112], [112, 415]], df_h: 3, df_e: 27, alpha: .05}
  - {quantity: power, criterion: wilks, p: 30, df_h: 2, df_e: 18, alpha: .05}
decimals: 5
half_width: .01
seed: 1
