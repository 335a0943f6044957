extends: figure1.yaml
title: "Syuhada, Figure 2: the density of the next value, from 50,000 runs"
replications: 50000
tables:
  kept: {title: "The runs of Figure 2 whose estimate is within 0.01 of 1, out of 50,000"}
figures:
  density: {title: "Figure 2. The density of Y(n+1) given Y(n) = 6.405, from 50,000 runs"}
