# The data in scores.csv are made up.
title: Scores at weeks 4 and 8, by dose
data: scores.csv
model: week4 + week8 ~ dose + age
pairwise: dose
