import motiflab

ds = motiflab.run("model=izhikevich", "motif=ffl_t2", sweep={"noise.D": [0.5, 1, 2]})
motiflab.plot.curve(ds, "snr", x="noise.D", node=3)
motiflab.optimum(motiflab.load("loops"), "cv", over="noise.D_1")
