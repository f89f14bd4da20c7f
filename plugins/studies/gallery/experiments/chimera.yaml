# motiflab experiment=gallery/chimera
model: phase_oscillator
# Phases that start equal, but for a scattered patch half way round the ring
model.start.theta: uniform(-3,3)*exp(-30*(attr(index)/${motif.n}-0.5)**2)
motif: ring
motif.n: 200
motif.k: 70
motif.directed: false
coupling: sine
coupling.g: 1
coupling.lag: 1.46
coupling.normalize: in_degree
noise.D: 0
metrics: [rate]
record: {variables: [theta], every: 10}
sim: {method: heun, dt: 0.1, transient: 300, duration: 500, trials: 1}
