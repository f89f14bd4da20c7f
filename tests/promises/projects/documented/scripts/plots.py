import motiflab
from motiflab import plot

ds = motiflab.load("sweep")
axes = plot.curve(ds, "snr", x="noise_D", hue="motif", col="coupling_g", node=3)
axes[0, 0].figure.savefig("snr.png")
plot.heatmap(ds, "cv", x="noise_D", y="coupling_g", row="motif", node="output")

gain = (ds.snr.sel(node=3) / ds.snr.sel(node=1)).drop_attrs(deep=False).rename("gain")
plot.curve(gain, x="noise_D", hue="coupling_g", motif="ffl_t1", style={"linestyle": "--"})

best = motiflab.optimum(ds, "snr", over="noise_D", node=3)
print(best.sel(motif="ffl_t1", coupling_g=0.3))
plot.curve(best, "snr", x="coupling_g", hue="motif")
plot.curve(best, "noise_D", x="coupling_g", hue="motif")
