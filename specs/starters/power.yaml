title: Power of the four classical criteria, three groups of ten
quantity: power
criterion: [wilks, pillai, hotelling, roy-theta]
alpha: .05
p: 3
df_h: 2
df_e: 27
omega: [[5], [10], [20], [30], [2.5, 2.5], [5, 5], [10, 10], [15, 15]]
digits: 4
