# motiflab experiment=fhn_small_world/resonance
# Figure 1: the resonance curves of the ring and the random network.
defaults: [_base]
sweep:
  motif.p: [0, 1]
  noise.length: [0, 2]
  coupling.g: logspace(-2.5,-0.5,9)
  noise.D: logspace(-4,-0.25,16)
  motif.seed: range(0,8)
