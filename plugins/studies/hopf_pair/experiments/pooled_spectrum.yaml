# motiflab experiment=hopf_pair/pooled_spectrum
# Figure 4b: as `single_oscillator`, but the spectra are averaged before their peak is measured.
defaults: [single_oscillator]
metrics.peak_sharpness.pool: true
sim.trials: 1500
output.trials: false
