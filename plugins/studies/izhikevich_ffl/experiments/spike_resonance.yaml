# motiflab experiment=izhikevich_ffl/spike_resonance
# Figure 4g, h: weak coupling again, with the SNR of the spike train instead of the voltage.
defaults: [_base]
coupling.g: 0.15
metrics: [snr]
metrics.snr.signal: spikes
sim.trials: 200
sweep:
  motif: [ffl_t1, ffl_t2, ffl_t3, ffl_t4, simple_t1, simple_t2, simple_t3, simple_t4]
  noise.D: logspace(-0.6,1.2,13)
