# motiflab bifurcate experiment=hopf_pair/hopf_d2
# Figure 2c: both Hopf points against d₂, with d₁ = 0.05.
model: lambda_omega
motif: pair
coupling.g_2_1: 0.05
bifurcation: {parameter: model.lambda0, range: [-0.2, 0.7]}
sweep:
  coupling.g_1_2: linspace(0,0.3,7)
