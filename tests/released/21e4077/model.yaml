data: wide.csv
model: cbind(y1, log(y2)) ~ a * b + center(age) + I(age^2)
type: 2
pairwise: a
contrast: ["a: p - (q + r)/2", "a: 1, 0, -1; 0, 1, -1"]
intervals: true
univariate: true
missing: -99
