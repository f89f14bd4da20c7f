# motiflab bifurcate experiment=hopf_pair/hopf_d1
# Figure 2b: both Hopf points against d₁, with d₂ = 0.05.
model: lambda_omega
motif: pair
coupling.g_1_2: 0.05
bifurcation: {parameter: model.lambda0, range: [-0.2, 0.7]}
sweep:
  coupling.g_2_1: linspace(0,0.3,7)
