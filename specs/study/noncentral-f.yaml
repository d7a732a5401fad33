title: Error of two noncentral F approximations to power
quantity: power
criterion: [pillai, wilks, hotelling]
method: [exact, approximation]
approximation: [obrien-shieh, muller-peterson]
alpha: .05
p: 3
df_h: 2
df_e: [12, 37]
omega: [[20, 0], [10, 10]]
baseline: {method: exact}
item: [power, difference]
decimals: 3
layout: {rows: [criterion, df_e, omega], columns: method}
quote:
  mullerPetersonError: {criterion: pillai, df_e: 12, omega: [20, 0], approximation: muller-peterson, item: difference}
  obrienShiehError: {criterion: hotelling, df_e: 12, omega: [20, 0], approximation: obrien-shieh, item: difference}
  wilksError: {criterion: wilks, df_e: 12, omega: [10, 10], approximation: obrien-shieh, item: difference}
