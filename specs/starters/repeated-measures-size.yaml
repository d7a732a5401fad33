# The means are equal, so only the size is of interest. The correlation falls with the distance between occasions.
title: True size of four 5% tests of one sample on six occasions
quantity: power
criterion: [univariate-f, greenhouse-geisser, huynh-feldt, rotation-f]
alpha: .05
within: {time: 6}
means: [[0, 0, 0, 0, 0, 0]]
sd: 1
ar1: [0, .5, .9]
per_group: [5, 10, 20]
item: size
decimals: 3
layout: {rows: [ar1, per_group], columns: criterion, headings: {per_group: subjects}}
