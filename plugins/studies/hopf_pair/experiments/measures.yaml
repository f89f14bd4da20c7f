# motiflab experiment=hopf_pair/measures
# Figure 5a: three measures of synchrony, with abs(Δφ) both as printed and wrapped.
defaults:
  - _base
  - /metrics@wrapped: phase_difference
noise.D_1: 0.05
metrics: [phase_difference, phase_coherence, entropy_index]
sim.trials: 600
sweep:
  noise.D_2: logspace(-2,0.7,28)
