# motiflab experiment=hopf_ffl/traces
# Figure 2: one run from the start, with the settings of the paper's caption.
defaults: [_base]
model.lambda0: -0.3
coupling.g: 0.01
metrics: [amplitude]
sim: {transient: 0, duration: 30, trials: 1}
record.variables: [x]
sweep:
  noise.D: [0, 0.1]
