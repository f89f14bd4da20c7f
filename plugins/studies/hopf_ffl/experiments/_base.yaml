# Jagdev, Yu and Liang (2024): two loops of Hopf oscillators. D is the paper's δ, and g its d.
model: lambda_omega
model.lambda0: -0.1
coupling.g: 0.1
noise.D: 0.01
output.trials: true
sweep:
  motif: [ffl_t1, ffl_t2]
