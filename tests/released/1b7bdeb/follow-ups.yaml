data: wide.csv
model: y1 + y2 + y3 ~ a * b
pairwise: "a | b"
simple: "a | b"
joint: a + a:b
contrast: "a: p - (q + r)/2"
intervals: true
alpha: [.05, .01]
