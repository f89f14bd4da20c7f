# motiflab experiment=gallery/reliability
model: hodgkin_huxley_channels
model.area: 200               # the channels' noise differs from trial to trial
model.bias: 10
motif: single
stimulus: noise               # the input is the same in every trial
stimulus.cutoff: 100
metrics: [reliability]
metrics.reliability.width: 1
record.events: true
sim: {dt: 0.01, transient: 0, duration: 500, trials: 25}
sweep:
  stimulus.amplitude: [0, 1, 6]
