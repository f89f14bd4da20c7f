# motiflab experiment=izhikevich_ffl/relay
# Figure 5: the spike times of many such runs.
defaults: [_base]
noise.D: 1.08
metrics: [rate]
sim.trials: 100
record.events: true
sweep:
  motif: [ffl_t1, ffl_t2]
  coupling.g: [0.15, 0.3, 0.5, 0.8]
