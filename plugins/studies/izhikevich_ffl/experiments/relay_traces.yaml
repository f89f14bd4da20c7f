# motiflab experiment=izhikevich_ffl/relay_traces
# Figure 5: how the output neuron answers the input neuron's spikes.
defaults: [_base]
noise.D: 1.08
metrics: [rate]
sim: {duration: 1500, trials: 1}
record: {variables: [v], events: true}
sweep:
  motif: [ffl_t1, ffl_t2]
  coupling.g: [0.15, 0.3, 0.5, 0.8]
