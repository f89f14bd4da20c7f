# motiflab experiment=izhikevich_ffl/inhibitory_input
# Figure 4e, f: the loops with an inhibitory input.
defaults: [_base]
metrics: [snr]
sim.trials: 40
sweep:
  motif: [ffl_t5, ffl_t6, ffl_t7, ffl_t8]
  coupling.g: [0.15, 0.3]
  noise.D: logspace(-1.2,1.2,17)
