# motiflab experiment=hopf_pair/couplings
# Figure 9: the best pair of noises for each pair of couplings. The paper's δ ≤ 0.3 would exclude
# its own optimum of 0.346, so the noises go further.
defaults: [_base]
sweep:
  coupling.g_2_1: [0.01, 0.08, 0.15, 0.22, 0.3]
  coupling.g_1_2: [0.01, 0.08, 0.15, 0.22, 0.3]
  noise.D_1: logspace(-2,0.2,12)
  noise.D_2: logspace(-2,0.2,12)
