# motiflab experiment=izhikevich_ffl/current_steps
# Figure 2: a regular-spiking and a fast-spiking neuron under a weak and a strong current step.
model: izhikevich
model.bias: 0
motif: single
noise.D: 0
stimulus: step
stimulus.start: 50
stimulus.duration: 500
metrics: [rate]
sim: {transient: 0, duration: 600, trials: 1}
record: {variables: [v], events: true}
sweep:
  motif.types: [E, I]
  stimulus.amplitude: [5, 30]
