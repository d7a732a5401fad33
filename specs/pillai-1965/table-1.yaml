title: Power of the largest-root test of independence, two roots (Pillai 1965, Table 1)
quantity: power
criterion: roy-theta
s: 2
alpha: [.05, .01]
m: [0, 1, 2, 5]
rho2: [
  [0, .000001], [0, .0001], [0, .0025], [.0001, .0024], [.0002, .0023], [.0003, .0022],
  [.0005, .0020], [.001, .0015], [.00125, .00125], [0, .01], [.0001, .0099], [.0002, .0098],
  [.0003, .0097], [.0005, .0095], [.001, .009], [.002, .008], [.003, .007], [.005, .005],
  [.0015, .0015], [.0015, .0025], [.0015, .0035], [.0015, .0045], [.0015, .0055], [.0015, .0065],
  [.0015, .0075], [.0015, .0085], [.005, .01], [.002, .025], [.001, .05],
  ]
n: 5(5)30, 40, 60
decimals: 7
layout: {blocks: [m, alpha], rows: rho2, columns: n, leading_zero: false}
as_printed: {method: series, degree: 6}
reference: table-1.printed.csv
