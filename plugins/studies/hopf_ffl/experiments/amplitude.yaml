# motiflab experiment=hopf_ffl/amplitude
# Figure 2: amplitudes under equal noise, at the caption's settings and at the later figures'.
defaults: [_base]
metrics: [amplitude, phase_difference]
sweep:
  model.lambda0: [-0.3, -0.1]
  coupling.g: [0.01, 0.1]
  noise.D: linspace(0,0.2,9)
