# motiflab experiment=fhn_small_world/topology
# Figure 3: clustering and path length. They need no more than the graph.
model: fitzhugh_nagumo
motif: watts_strogatz
metrics: [clustering, path_length]
sim: {transient: 0, duration: 0.1, trials: 1}
sweep:
  motif.p: 0,logspace(-3,0,13)
  motif.seed: range(0,30)
