import motiflab

ds = motiflab.run("model=izhikevich", "motif=ffl_t2", sweep={"noise.D": [0.5, 1, 2]})
ds.snr.sel(node=3, noise_D=1)
