# motiflab experiment=hopf_pair/excitability
# Figure 7b, c: the best pair of noises against the distance from the Hopf point.
defaults: [_base]
sweep:
  model.lambda0: [-1, -0.8, -0.6, -0.5, -0.4, -0.3, -0.2, -0.1, -0.03]
  noise.D_1: logspace(-2,0.7,10)
  noise.D_2: logspace(-2,0.7,16)
