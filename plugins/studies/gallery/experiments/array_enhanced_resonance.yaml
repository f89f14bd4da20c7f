# motiflab experiment=gallery/array_enhanced_resonance
model: double_well
motif: ring
motif.n: 9
motif.directed: false
coupling: diffusive
stimulus: sine
stimulus.target: all
stimulus.amplitude: 0.2
stimulus.frequency: 0.01
metrics: [snr]
metrics.snr.signal: spikes    # the hops alone, without the motion inside a well
metrics.snr.decibel: true
sim: {dt: 0.02, transient: 200, duration: 4000, trials: 32}
sweep:
  noise.D: logspace(-1.3,-0.1,13)
  coupling.g: [0, 0.3, 2]
