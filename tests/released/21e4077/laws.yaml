quantity: critical-value
alpha: .05
cases:
  - {criterion: hotelling-t2, p: 3, df_e: [10, inf]}
  - {criterion: [largest-wishart, smallest-wishart], p: 3, df_h: 8}
  - {criterion: box-m, p: 2, sizes: [[10, 15, 20]], method: [exact, approximation]}
  - {criterion: mauchly, p: 3, df_e: 12, transform: log}
  - {quantity: power, criterion: pillai, s: 3, m: 0, n: 10, omega: [[5, 2]], limits: [[.8]]}
layout: {page: landscape, smallest: .001, headings: {df_e: Error df}, dpi: 72}
