# motiflab experiment=hopf_ffl/synchrony
# Two of the scalings of `scalings`, as a dimension. No figure needs it.
defaults: [_base]
metrics: [rms_deviation, phase_coherence]
sim.trials: 400
sweep:
  metrics.rms_deviation.normalize: [amplitude, peak]
  noise.D_1: logspace(-3,0.5,36)
