# tablegen build power-curves.yaml --format png
title: Power when the effect lies in one direction
quantity: power
criterion: [roy-theta, hotelling, wilks, pillai]
alpha: .05
p: 6
df_h: 2
df_e: 15
omega: 0(4)60
decimals: 4
