# motiflab experiment=gallery/stochastic_resonance
model: double_well
motif: single
stimulus: sine
stimulus.amplitude: 0.1       # below 0.385, it cannot tip the particle over
stimulus.frequency: 0.01
metrics: [fourier_response]
sim: {method: heun, dt: 0.02, transient: 500, duration: 20000, trials: 64}
sweep:
  noise.D: logspace(-1.6,0,17)
