# motiflab experiment=gallery/common_noise
model: phase_oscillator
model.a: 0.5                  # at 0, a kick would move every phase alike
motif: pair
coupling.g: 0
noise: common
metrics: [phase_coherence, lyapunov]
sim: {method: heun, dt: 0.02, transient: 2000, duration: 10000, trials: 16}
sweep:
  noise.D: logspace(-1.5,0.5,9)
  noise.fraction: [0, 0.9, 0.99, 1]
