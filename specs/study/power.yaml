# Three groups, with 40 subjects in all, have df_h = 2 and df_e = 37.
title: Power under concentrated and diffuse effects
quantity: power
criterion: [pillai, wilks, hotelling, roy]
alpha: .05
p: 3
df_h: 2
df_e: 37
omega: [[10, 0], [20, 0], [30, 0], [5, 5], [10, 10], [15, 15]]
decimals: 3
layout: {bold: largest}
quote:
  royConcentrated: {criterion: roy, omega: [20, 0]}
  pillaiConcentrated: {criterion: pillai, omega: [20, 0]}
  royDiffuse: {criterion: roy, omega: [10, 10]}
  pillaiDiffuse: {criterion: pillai, omega: [10, 10]}
