# With no alternative, power is the true size of the test.
title: True size of a 5% test by the usual approximations to Box's M
quantity: power
criterion: box-m
method: approximation
approximation: [chi-square, f]
alpha: .05
p: [2, 4, 6]
sizes: [[8, 8, 8], [15, 15, 15], [30, 30, 30], [8, 8, 24], [15, 15, 45], [30, 30, 90]]
decimals: 4
layout: {blocks: p, rows: sizes, columns: approximation}
