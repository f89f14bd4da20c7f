# motiflab experiment=hopf_pair/synchrony
# The numbers of `measures`, with the wrapping as a dimension. No figure needs it.
defaults: [_base]
noise.D_1: 0.05
metrics: [phase_difference, phase_coherence, entropy_index]
sim.trials: 600
sweep:
  metrics.phase_difference.wrap: [false, true]
  noise.D_2: logspace(-2,0.7,28)
