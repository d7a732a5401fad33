data: wide.csv
model: y1 + y2 + y3 ~ a + b
combine: y1 - y2; y2 - y3
criterion: [pillai, roy]
method: [exact, approximation]
item: [statistic, p-value]
layout: {rows: [term, criterion], columns: [method, item]}
