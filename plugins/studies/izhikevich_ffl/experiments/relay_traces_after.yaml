# motiflab experiment=izhikevich_ffl/relay_traces_after
# Figure 5: as `relay_traces`, with each synapse updated from the new v, before the reset.
defaults: [relay_traces]
coupling.order: after
