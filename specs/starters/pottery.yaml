# Five metal oxides, in percent, in 26 samples of Romano-British pottery from four kiln sites.
# Measured by Tubb, Parker and Nickless (1980), Archaeometry 22, 153–171. Reprinted in Hand, Daly, Lunn, McConway and
# Ostrowski (1994), A Handbook of Small Data Sets; these are the values of the data set Pottery in R's carData.
title: Composition of Romano-British pottery, by kiln site
data: pottery.csv
group: Site
criterion: pillai
pairwise: Site
