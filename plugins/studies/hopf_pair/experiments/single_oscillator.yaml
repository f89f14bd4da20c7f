# motiflab experiment=hopf_pair/single_oscillator
# Figure 4a: the sharpness of one oscillator's spectral peak.
model: lambda_omega
model.lambda0: -0.5
motif: single
metrics: [peak_sharpness]
metrics.peak_sharpness.pool: false
sim.trials: 600
output.trials: true
sweep:
  noise.D: logspace(-2,0.7,28)
