# With no alternative, power is the true size of the test.
title: True size of a 5% test that takes its critical value from an F approximation
quantity: power
criterion: [wilks, pillai, hotelling, roy-lambda]
method: approximation
alpha: .05
cases:
  - {p: 3, df_h: 2, df_e: 27}
  - {p: 4, df_h: 3, df_e: 36}
  - {p: 6, df_h: 4, df_e: 45}
  - {p: 10, df_h: 6, df_e: 63}
decimals: 4
