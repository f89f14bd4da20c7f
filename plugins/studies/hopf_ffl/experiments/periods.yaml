# motiflab experiment=hopf_ffl/periods
# Figure 4b, c: the output's periods under weak, optimal and strong noise.
defaults: [_base]
metrics: [interval_density]
metrics.interval_density: {bin_width: 0.1, max_interval: 8}
sim.trials: 1000
output.trials: false
sweep:
  noise.D_1: [0.0023, 0.16, 1.35]
