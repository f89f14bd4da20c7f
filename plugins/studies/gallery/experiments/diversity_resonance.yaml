# motiflab experiment=gallery/diversity_resonance
model: double_well
motif: complete
motif.n: 500
coupling: diffusive
coupling.g: 1
coupling.normalize: nodes
noise.D: 0
stimulus: sine
stimulus.target: all
stimulus.amplitude: 0.2
stimulus.frequency: 0.002
stimulus@tilt: constant       # each unit has a tilt of its own
tilt.target: all
tilt.amplitude: normal(0,${vars.diversity})
metrics: [fourier_response]
metrics.fourier_response.mean_field: true
sim: {dt: 0.05, transient: 500, duration: 500, trials: 32}
sweep:
  vars.diversity: linspace(0,1.5,16)
