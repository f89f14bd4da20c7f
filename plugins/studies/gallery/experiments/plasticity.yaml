# motiflab experiment=gallery/plasticity
model: lif
motif: ffl_t1                 # 1 → 2 → 3, and the shortcut 1 → 3
stimulus: pulses              # each makes node 1 fire once
stimulus.amplitude: 40
stimulus.width: 3
stimulus.frequency: 5
noise.D: 0.02
coupling: stdp
coupling.tau: 2
coupling.g: 100
coupling.g_1_3: 10            # too weak to make node 3 fire
coupling.delay: 10
metrics: [mean_weight]
record: {variables: [w], events: true, every: 1000}
sim: {dt: 0.1, transient: 0, duration: 8000, trials: 1}
sweep:
  coupling.delay_1_3: linspace(2,50,25)
