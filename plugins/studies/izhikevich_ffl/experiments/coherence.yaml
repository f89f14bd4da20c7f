# motiflab experiment=izhikevich_ffl/coherence
# Figure 8a-h: coherence resonance, with no stimulus and no bias.
model: izhikevich
model.bias: 0
stimulus: none
metrics: [cv]
sim.trials: 50
output.trials: true
sweep:
  motif: glob(ffl_t*)
  coupling.g: [0.1, 0.3, 0.5, 0.75]
  noise.D: logspace(0.875,2.25,12)
