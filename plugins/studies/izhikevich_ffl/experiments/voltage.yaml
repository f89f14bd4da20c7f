# motiflab experiment=izhikevich_ffl/voltage
# Figure 3a: one run of T1.
defaults: [_base]
noise.D: 3
coupling.g: 0.5
metrics: [rate]
sim: {duration: 2000, trials: 1}
record.variables: [v]
