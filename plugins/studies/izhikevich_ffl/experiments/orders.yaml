# motiflab experiment=izhikevich_ffl/orders
# Figure 6: `coupling` under both orders of the updates, with the SNR of the voltage and the spikes.
defaults:
  - coupling
  - /metrics@spike_snr: snr
spike_snr.signal: spikes
sweep:
  coupling.order: [together, after]
