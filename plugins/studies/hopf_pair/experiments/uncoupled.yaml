# motiflab bifurcate experiment=hopf_pair/uncoupled
# Figure 1a: one oscillator.
model: lambda_omega
motif: single
bifurcation: {parameter: model.lambda0, range: [-0.2, 0.4]}
