# motiflab experiment=gallery/aperiodic_resonance
model: lif
model.bias: 11                # 4 mV below the threshold
motif: single
stimulus: noise               # the signal, the same in every trial
stimulus.amplitude: 0.7
stimulus.cutoff: 5
noise.D: ${vars.sigma}**2/(2*${model.tau})
metrics: [information_rate]
metrics.information_rate: {signal: spikes, segment: 4000, max_frequency: 5}
sim: {dt: 0.1, duration: 100000, trials: 8}
sweep:
  vars.sigma: logspace(0,1.2,13)    # mV
