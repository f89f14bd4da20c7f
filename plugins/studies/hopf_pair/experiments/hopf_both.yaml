# motiflab bifurcate experiment=hopf_pair/hopf_both
# Figure 2a: both Hopf points against d₁ = d₂.
model: lambda_omega
motif: pair
bifurcation: {parameter: model.lambda0, range: [-0.2, 0.7]}
sweep:
  coupling.g: linspace(0,0.3,7)
