data: wide.csv
x: y1, age
y: y2, y3
show: discriminant
