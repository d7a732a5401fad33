quantity: sample-size
criterion: pillai
alpha: .05
power: .8
pilot: wide.csv
model: y1 + y2 ~ a
contrast: "a: p - r"
