# motiflab experiment=hopf_ffl/coupling
# Figures 5 and 6: noise against coupling.
defaults: [_base]
metrics: [rms_deviation, cv]
metrics.rms_deviation.normalize: peak
sim.trials: 300
sweep:
  coupling.g: logspace(-3,0,13)
  noise.D_1: logspace(-3,0.5,22)
