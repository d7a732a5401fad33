title: Power against the size of three groups
quantity: power
criterion: pillai
alpha: .05
p: 3
groups: 3
f2: [.04, .0625, .1]
per_group: 10(10)80
digits: 3
layout: {rows: per_group, columns: f2}
