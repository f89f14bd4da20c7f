# motiflab bifurcate experiment=hopf_pair/symmetric
# Figure 1b: equal couplings.
model: lambda_omega
motif: pair
coupling.g: 0.05
bifurcation: {parameter: model.lambda0, range: [-0.2, 0.4]}
