quantity: critical-value
criterion: roy-theta
alpha: .05
s: 3
m: [0, 1]
n: [5, 10]
digits: 4
layout: {rows: n, columns: m}
reference: table.printed.csv
as_printed: {method: approximation, approximation: f}
