alpha: .05
cases:
  - {quantity: sample-size, criterion: univariate-f, within: {time: 3}, cohen_f: .25, correlation: .5, power: .8}
  - {quantity: critical-value, criterion: roy-lambda, p: 3, df_h: 4, df_e: [20, inf], transform: x * df_e / df_h}
