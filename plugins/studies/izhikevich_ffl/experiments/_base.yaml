# Guo and Li (2009): a weak 10 Hz current into the input neuron.
model: izhikevich
motif: ffl_t1
stimulus: sine
stimulus.amplitude: 1
stimulus.frequency: 10
