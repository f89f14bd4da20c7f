# motiflab experiment=hopf_pair/trace_synchrony
# Figure 3: the synchrony of many such runs.
defaults: [_base]
noise.D_1: 0.01
metrics: [phase_difference, phase_coherence]
sweep:
  noise.D_2: [0.01, 0.05, 3]
