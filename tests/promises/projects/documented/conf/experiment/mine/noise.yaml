model: lambda_omega
model.lambda0: -0.2          # dotted or nested
metrics: [cv, phase_coherence]
sim: {trials: 50}
sweep:                       # a list, or text as on the command line
  motif: [ffl_t1, ffl_t2]
  noise.D_1: logspace(-2,0,5)
