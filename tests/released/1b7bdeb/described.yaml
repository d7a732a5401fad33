data: wide.csv
model: y1 + y2 ~ a + age
univariate: true
show: [means, discriminant, assumptions, effect-sizes]
half_width: .01
layout: {style: apa}
