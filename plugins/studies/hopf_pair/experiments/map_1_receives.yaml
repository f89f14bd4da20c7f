# motiflab experiment=hopf_pair/map_1_receives
# Figures 6 and S1a: synchrony over both noises, for d₁ ≫ d₂.
defaults: [_base]
metrics: [phase_difference, phase_coherence]
sweep:
  noise.D_1: logspace(-2,0.7,19)
  noise.D_2: logspace(-2,0.7,19)
