data: wide.csv
model: y1 + y2 ~ a
criterion: [wilks, pillai]
item: p-value
reference: checked.printed.csv
as_printed: {method: approximation}
