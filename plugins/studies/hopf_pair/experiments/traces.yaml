# motiflab experiment=hopf_pair/traces
# Figure 3b-d: one run at each noise.
defaults: [_base]
noise.D_1: 0.01
sim: {transient: 0, duration: 50, trials: 1}
record.variables: [x]
sweep:
  noise.D_2: [0.01, 0.05, 3]
