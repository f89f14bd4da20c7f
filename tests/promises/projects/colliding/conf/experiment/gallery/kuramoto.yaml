motif: pair
metrics: [amplitude]
sim: {duration: 200, trials: 2}
