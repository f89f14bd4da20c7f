# motiflab experiment=hopf_pair/three_distances
# Figure 7a: synchrony at three distances from the Hopf point.
defaults: [_base]
noise.D_1: 0.1
sim.trials: 400
sweep:
  model.lambda0: [-1, -0.5, -0.03]
  noise.D_2: logspace(-2,0.7,28)
