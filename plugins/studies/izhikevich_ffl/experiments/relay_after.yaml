# motiflab experiment=izhikevich_ffl/relay_after
# Figure 5: as `relay`, with each synapse updated from the new v, before the reset.
defaults: [relay]
coupling.order: after
