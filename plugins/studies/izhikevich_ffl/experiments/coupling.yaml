# motiflab experiment=izhikevich_ffl/coupling
# The top of the resonance curve at each coupling. Figure 6 takes it through `orders`.
defaults: [_base]
metrics: [snr]
sim.trials: 300
sweep:
  motif: [ffl_t1, ffl_t2]
  coupling.g: [0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
  noise.D: logspace(-0.45,0.3,6)
