title: Subjects needed to tell three groups apart
quantity: sample-size
criterion: [wilks, pillai, hotelling, roy-theta]
alpha: .05
power: [.8, .9]
means: [[10, 50], [11, 53], [11.5, 51]]  # a row for each group
covariance: [[4, 3], [3, 25]]
digits: 4
