# motiflab experiment=izhikevich_ffl/single_neuron
# Figure 8i: coherence resonance of one neuron.
model: izhikevich
model.bias: 0
motif: single
stimulus: none
metrics: [cv]
sim.trials: 50
output.trials: true
sweep:
  motif.types: [E, I]
  noise.D: logspace(0.875,2.25,12)
