# motiflab experiment=gallery/kramers
model: double_well
motif: single
stimulus: none
noise.D: 1/${vars.inverse_D}
metrics: [rate]               # of passages from left to right
sim: {method: heun, dt: 0.02, transient: 1000, duration: 100000, trials: 64}
sweep:
  vars.inverse_D: linspace(6,20,8)
