title: Upper percentage points of Hotelling's T²
title_tex: Upper percentage points of Hotelling's $T^2$
quantity: critical-value
criterion: hotelling-t2
alpha: [.05, .01]
p: 1(1)6
df_e: 6(2)20, 30, 60, 120, inf
decimals: 3
layout: {blocks: alpha, rows: df_e, columns: p}
