# With no effect, power is the true size of the test.
title: True size under unequal covariance matrices and non-normal errors
quantity: power
criterion: [pillai, wilks, hotelling, roy, welch-james]
alpha: .05
p: 3
sizes: [[8, 12, 20]]
errors: [normal, t(5), lognormal]
covariance_ratio: [[1, 1, 1], [9, 1, 1], [1, 1, 9]]
half_width: .005
decimals: 3
layout:
  rows: [errors, covariance_ratio]
  bold: bradley
  headings: {pillai: Pillai, wilks: Wilks, hotelling: Hotelling, roy-theta: Roy, welch-james: Johansen}
quote:
  pillaiLiberal: {criterion: pillai, errors: normal, covariance_ratio: [9, 1, 1]}
  pillaiConservative: {criterion: pillai, errors: normal, covariance_ratio: [1, 1, 9]}
  johansenLiberal: {criterion: welch-james, errors: normal, covariance_ratio: [9, 1, 1]}
  johansenSkewed: {criterion: welch-james, errors: lognormal, covariance_ratio: [9, 1, 1]}
