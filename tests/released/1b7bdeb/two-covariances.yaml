data: wide.csv
group: b
responses: y1, y2
covariances: true
