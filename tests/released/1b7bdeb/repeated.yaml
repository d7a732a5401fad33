data: wide.csv
group: b
responses: y1, y2, y3
within: time=3
contrast: "time: linear"
half_width: .01
