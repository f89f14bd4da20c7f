# motiflab experiment=hopf_pair/rest
# Figure 3a: the decay without noise.
defaults: [_base]
noise.D: 0
sim: {transient: 0, duration: 50, trials: 1}
record.variables: [x]
