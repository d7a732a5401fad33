title: Fourteen criteria for one hypothesis (Díaz-García and Caro-Lopera 2007, Table 1)
quantity: test
H: [[10.05, 27.55], [27.55, 81.30]]
E: [[255.80, 112.62], [112.62, 415.25]]
df_h: 3
df_e: 27
alpha: .05
item: [statistic, critical, p-value, decision]
digits: 4
as_printed: {where: {criterion: hotelling}, method: approximation, approximation: f}
reference: table-1.printed.csv
