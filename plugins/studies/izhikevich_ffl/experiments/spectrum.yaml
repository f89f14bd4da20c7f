# motiflab experiment=izhikevich_ffl/spectrum
# Figure 3b: the spectrum of T1's voltage.
defaults: [_base]
noise.D: 3
coupling.g: 0.5
metrics: [psd]
metrics.psd.max_frequency: 100
sim.trials: 200
