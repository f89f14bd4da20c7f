# motiflab experiment=gallery/kuramoto
model: phase_oscillator
model.omega: cauchy(0,0.5)
motif: complete
motif.n: 2000
coupling: sine
coupling.normalize: nodes
noise.D: 0
metrics: [kuramoto]
sim: {dt: 0.05, transient: 60, duration: 40, trials: 16}
sweep:
  coupling.g: linspace(0,3,13)
