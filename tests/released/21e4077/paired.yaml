data: wide.csv
paired: true
x: y1, y2
y: y3, age
mu: [0, -30]
