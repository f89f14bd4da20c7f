# motiflab experiment=izhikevich_ffl/frequency
# Figure 7: the loops as band-pass filters.
defaults: [_base]
coupling.g: 0.5
metrics: [snr]
sim.trials: 80
sweep:
  motif: [ffl_t1, ffl_t2, ffl_t3, ffl_t4]
  noise.D: [0.35, 1.5, 5]
  stimulus.frequency: range(1,10),range(10,30,2),range(30,61,5)
