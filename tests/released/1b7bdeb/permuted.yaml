data: wide.csv
model: y1 + y2 ~ a
criterion: pillai
method: permutation
half_width: .01
seed: 4
