# motiflab experiment=hopf_ffl/scalings
# Figure 3: synchrony against the input's noise, with three scalings of σ from the same runs.
defaults:
  - _base
  - /metrics@sigma_peaks: rms_deviation
  - /metrics@sigma_authors: rms_deviation
metrics: [rms_deviation, phase_coherence]
sigma_peaks.normalize: peak
sigma_authors: {normalize: all_peaks, ddof: 1}
sim.trials: 400
sweep:
  noise.D_1: logspace(-3,0.5,36)
