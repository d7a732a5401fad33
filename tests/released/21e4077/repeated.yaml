data: long.csv
model: y ~ a + a:b
subject: id
within: time
pairwise: time
separator: semicolon
decimal: comma
