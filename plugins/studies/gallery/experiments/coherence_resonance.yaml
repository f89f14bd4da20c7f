# motiflab experiment=gallery/coherence_resonance
model: fitzhugh_nagumo
model.a: 1.05                 # excitable: it rests without noise
motif: single
noise.convention: amplitude
metrics: [cv, correlation_time]
metrics.cv.pool: true
metrics.correlation_time.max_lag: 20
sim: {dt: 0.002, transient: 20, duration: 500, trials: 16}
sweep:
  noise.D: logspace(-1.8,-0.1,13)
