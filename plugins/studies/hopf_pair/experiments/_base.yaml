# Jagdev and Yu (2024): two Hopf oscillators. D is the paper's δ; its d₁, into node 1, is g_2_1.
model: lambda_omega
model.lambda0: -0.5
motif: pair
coupling.g_2_1: 0.3
coupling.g_1_2: 0.01
metrics: [phase_difference]
metrics.phase_difference.wrap: false  # as the paper prints it
output.trials: true
