# Kwon, Jo and Moon: 101 excitable cells on a small world, with noise correlated along the ring.
model: fitzhugh_nagumo
motif: watts_strogatz
noise: correlated
metrics: [coherence_factor]
# One run on each graph, each with noise of its own, so that the graphs are independent samples.
sim.trials: 1
sim.seed: ${motif.seed}
