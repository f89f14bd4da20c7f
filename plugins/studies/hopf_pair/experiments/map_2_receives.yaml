# motiflab experiment=hopf_pair/map_2_receives
# Figures 8c and S1d: synchrony over both noises, for d₁ ≪ d₂.
defaults: [_base]
coupling.g_2_1: 0.01
coupling.g_1_2: 0.3
sweep:
  noise.D_1: logspace(-2,0.7,19)
  noise.D_2: logspace(-2,0.7,19)
