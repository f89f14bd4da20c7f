# motiflab experiment=fhn_small_world/rewiring
# Figures 2 and 4: the top of the resonance curve as edges are rewired.
defaults: [_base]
sweep:
  motif.p: [0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1]
  noise.length: [0, 2, 4, 6]
  coupling.g: logspace(-2.5,-2.25,2),logspace(-1.75,-0.75,3)
  noise.D: logspace(-3.6,-1,9)
  motif.seed: range(0,8)
