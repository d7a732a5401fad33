# With no effect, power is the true size of the test.
title: True size of a 5% test when its assumptions fail
quantity: power
criterion: [pillai, welch-james]
alpha: .05
p: 3
cases:
  - {errors: normal, sizes: [8, 12, 20], covariance_ratio: [1, 1, 1]}
  - {errors: normal, sizes: [8, 12, 20], covariance_ratio: [9, 1, 1]}
  - {errors: normal, sizes: [15, 25, 40], covariance_ratio: [9, 1, 1]}
  - {errors: lognormal, sizes: [8, 12, 20], covariance_ratio: [1, 1, 1]}
  - {errors: lognormal, sizes: [15, 25, 40], covariance_ratio: [9, 1, 1]}
half_width: .005
decimals: 3
layout: {bold: bradley}
