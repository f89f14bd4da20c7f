# The shape of every command. `motiflab --info config` shows it filled in.
# Each registered plugin is an option of its group, and its fields are the keys there.
defaults:
  - _self_
  - model: izhikevich
  # A model's own `defaults` go before the next five, and any choice of yours before both.
  - motif: ffl_t1
  - coupling: diffusive
  - noise: white
  - stimulus: none
  - metrics: [rate, cv]
  # A saved command: a file in conf/experiment, or one of a study's.
  - experiment: null

# Each metric that is measured, with its keys.
metrics: {}
# Numbers of your own, for formulas such as `noise.D: ${vars.q}**2/2`.
vars: {}
# A table of points.
points: null
# Swept keys, each with its values.
sweep: {}
