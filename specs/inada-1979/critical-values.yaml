# The paper cites this table from Inada, Tsukamoto and Yamauchi (1977) and does not print it.
title: Critical values of the bivariate t test (cited by Inada et al. 1979)
title_tex: Critical values of the bivariate $t$ test (cited by Inada et al.\ 1979)
quantity: critical-value
criterion: bivariate-t
alpha: [.05, .01]
correlation: -.95(.05).95
df: 5(5)30, 40, 60, 120
decimals: 4
layout: {blocks: alpha, rows: correlation, columns: df}
