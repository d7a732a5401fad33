title: Exact p-values of Roy's root beside the usual F bound
quantity: p-value
criterion: roy-lambda
p: 3
df_h: 2
df_e: 27
statistic: .3(.1).8
method: [exact, approximation]
digits: 4
