# motiflab experiment=hopf_ffl/excitability
# Figure 7: the distance from the Hopf point, by the paper's Euler scheme and by Heun's.
defaults: [_base]
metrics: [rms_deviation, cv]
metrics.rms_deviation.normalize: peak
sweep:
  sim.method: [euler, heun]
  model.lambda0: [-1, -0.8, -0.6, -0.4, -0.3, -0.2, -0.1, -0.05, -0.03, -0.01, -0.001]
  noise.D_1: logspace(-3,0.7,20)
