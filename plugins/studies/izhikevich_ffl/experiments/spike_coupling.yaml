# motiflab experiment=izhikevich_ffl/spike_coupling
# As `coupling`, with the SNR of the spike train. No figure needs it: `orders` holds it too.
defaults: [coupling]
metrics.snr.signal: spikes
