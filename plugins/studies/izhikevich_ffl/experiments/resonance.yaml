# motiflab experiment=izhikevich_ffl/resonance
# Figure 4a-d: stochastic resonance in the loops and simple drives with an excitatory input.
defaults: [_base]
metrics: [snr]
sim.trials: 300
sweep:
  motif: [ffl_t1, ffl_t2, ffl_t3, ffl_t4, simple_t1, simple_t2, simple_t3, simple_t4]
  coupling.g: [0.15, 0.3]
  noise.D: logspace(-1.2,1.2,17)
