# motiflab experiment=gallery/siegert
model: lif                    # its threshold lies 15 mV above rest
motif: single
stimulus: none
noise.D: ${vars.sigma}**2/(2*${model.tau})
metrics: [rate, cv]
metrics.cv.pool: true
sim: {dt: 0.01, transient: 500, duration: 10000, trials: 128}
sweep:
  model.bias: linspace(6,20,15)
  vars.sigma: [1, 3, 6]       # mV
