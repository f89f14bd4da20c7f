# motiflab experiment=hopf_ffl/regularity
# Figure 4a: regularity of the output against the input's noise.
defaults: [_base]
metrics: [cv]
sim.trials: 800
sweep:
  noise.D_1: logspace(-3,0.5,36)
