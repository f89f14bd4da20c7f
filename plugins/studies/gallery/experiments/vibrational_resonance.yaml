# motiflab experiment=gallery/vibrational_resonance
model: double_well
motif: single
noise.D: 0
stimulus: sine                # the slow signal, which the metric reads
stimulus.amplitude: 0.01
stimulus.frequency: 0.02
stimulus@fast: sine
fast.frequency: 3
metrics: [fourier_response]
sim: {method: rk4, dt: 0.01, transient: 500, duration: 500, trials: 1}
sweep:
  fast.amplitude: linspace(0,30,61)
