# motiflab experiment=hopf_pair/map_2_leans
# Figures 8b and S1c: synchrony over both noises, for d₁ < d₂.
defaults: [_base]
coupling.g_2_1: 0.1
coupling.g_1_2: 0.2
sweep:
  noise.D_1: logspace(-2,0.7,19)
  noise.D_2: logspace(-2,0.7,19)
