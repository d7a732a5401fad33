quantity: critical-value
criterion: hotelling-t2
alpha: .05
p: [2, 3]
df_e: [9, 19]
digits: 4
heads: {N: df_e + 1}
layout: {rows: df_e, columns: p, style: apa, height: 20cm}
reference: table.printed.txt
