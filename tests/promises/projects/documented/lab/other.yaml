motif: ffl_t2
sim.seed: 3
