title: Subjects needed for a trial of three arms, measured four times
quantity: sample-size
criterion: [wilks, pillai]
alpha: .05
power: .9
between: {arm: 3}
within: {time: 4}
means:  # a row for each arm, a column for each time
  - [10, 11, 12, 12]
  - [10, 10, 10.5, 11]
  - [10, 12, 12, 14]
sd: 3
ar1: .6
dropout: .1
digits: 3
layout: {rows: [term, criterion]}
