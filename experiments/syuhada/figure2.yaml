extends: figure1.yaml
title: "Syuhada, Figure 2: the density of the next value, from 50,000 runs"
replications: 50000
