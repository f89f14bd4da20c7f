# motiflab bifurcate experiment=hopf_pair/asymmetric
# Figure 1c, d: d₁ = 0.1 and d₂ = 0.01.
model: lambda_omega
motif: pair
coupling.g_2_1: 0.1
coupling.g_1_2: 0.01
bifurcation: {parameter: model.lambda0, range: [-0.2, 0.4]}
