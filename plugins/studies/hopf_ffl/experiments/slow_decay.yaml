# motiflab experiment=hopf_ffl/slow_decay
# Figure 2: as `decay`, at the settings of the later figures.
defaults: [_base]
noise.D: 0
metrics: [phase_difference]
sim: {transient: 23, duration: 23}  # ln(10) / abs(lambda0)
