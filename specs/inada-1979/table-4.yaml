title: Power of the bivariate t test at the 1% level, and its ratio to that of F (Inada et al. 1979, Table 4)
title_tex: Power of the bivariate $t$ test at the 1\% level, and its ratio to that of $F$ (Inada et al.\ 1979, Table 4)
quantity: power
criterion: bivariate-t
alpha: .01
direction: first
delta: [1, 2]
correlation: -.4(.1).9
df: 5(5)20
item: [power, ratio]
digits: 4
layout: {blocks: delta, rows: correlation, columns: [item, df]}
as_printed: {method: approximation, approximation: inada}
reference: table-4.printed.csv
