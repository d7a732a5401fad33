data: wide.csv
group: a
responses: y1, y2
by: b
