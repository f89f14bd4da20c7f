# motiflab experiment=hopf_ffl/decay
# Figure 2a, d: the phases without noise, while the amplitude falls from 10% to 1% of its start.
defaults: [_base]
model.lambda0: -0.3
coupling.g: 0.01
noise.D: 0
metrics: [phase_difference]
sim: {transient: 7.7, duration: 7.7}  # ln(10) / abs(lambda0)
