model:
  _name_: izhikevich
  smoothing: 0.0
  a: 0.02
  b: 0.2
  c: -65.0
  d: 8.0
  bias: 2.0
  a_I: 0.1
  d_I: 2.0
motif:
  input: null
  output: null
coupling:
  _name_: chemical
  g: 0.3
  delay: 0.0
  tau: 10.0
  E_exc: 0.0
  E_inh: -80.0
  threshold: 0.0
  slope: 1.0
  release: 0.0
noise:
  _name_: white
  D: 1.0
  convention: sqrt_2D
  D_1: 2.0
  D_2: 2.0
stimulus:
  _name_: sine
  target: input
  amplitude: 1.0
  frequency: 10.0
metrics:
  cv:
    pool: false
  snr:
    signal: voltage
  rate: {}
sim:
  dt: 0.1
  transient: 1000.0
  duration: 1000.0
  trials: 2
  seed: 0
  method: euler
  threads: null
record:
  variables: []
  events: false
  every: 1
output:
  plot: true
  trials: false
dry_run: false
sweep:
  motif: [ffl_t1, ffl_t2]
# motif=ffl_t1: motif.types=EEE
# motif=ffl_t2: motif.types=EIE
