# motiflab experiment=gallery/brunel
defaults: [model: lif, motif: fixed_indegree, coupling: delta, noise: poisson]
model: {tau: 20, bias: 0, v_rest: 0, threshold: 20, v_reset: 10, t_ref: 2}
model.start.v: uniform(0,20)
motif: {n: 12500, k: 1250, inhibitory_fraction: 0.2}
coupling:
  g: 0.1                      # mV
  g_I: 0.1*${vars.inhibition}
  delay: 1.5
noise:
  size: 0.1
  rate: 10000*${vars.input}   # at 10 kHz, its mean alone reaches the threshold
stimulus: none
metrics: [rate]
record.events: true
sim: {dt: 0.1, transient: 100, duration: 300, trials: 1}
points: |
  vars.inhibition,vars.input
  5,2
  6,4
  4.5,0.9
