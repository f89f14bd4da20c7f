# motiflab experiment=hopf_pair/phase_densities
# Figure 5b: the density of Δφ under weak, optimal and strong noise.
model: lambda_omega
model.lambda0: -0.5
motif: pair
coupling.g_2_1: 0.3
coupling.g_1_2: 0.01
noise.D_1: 0.05
metrics: [phase_density]
sim.trials: 1000
sweep:
  noise.D_2: [0.05, 0.95, 3]
