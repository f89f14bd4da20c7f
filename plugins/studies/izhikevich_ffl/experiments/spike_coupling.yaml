# motiflab experiment=izhikevich_ffl/spike_coupling
# Figure 6b: as `coupling`, with the SNR of the spike train instead of the voltage.
defaults: [coupling]
metrics.snr.signal: spikes
