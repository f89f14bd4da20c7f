# motiflab experiment=hopf_ffl/synchrony
# Figure 3: synchrony against the input's noise, with both scalings of σ.
defaults: [_base]
metrics: [rms_deviation, phase_coherence]
sim.trials: 400
sweep:
  metrics.rms_deviation.normalize: [amplitude, peak]
  noise.D_1: logspace(-3,0.5,36)
