# motiflab experiment=gallery/channel_noise
model: hodgkin_huxley_channels
model.bias: 0                 # no input: only the channels make it fire
motif: single
metrics: [rate, cv]
metrics.cv.pool: true
sim: {dt: 0.005, transient: 100, duration: 3000, trials: 16}
sweep:
  model.area: logspace(-1,1.5,11)
