import motiflab

ds = motiflab.bifurcate(
    "model=hodgkin_huxley",
    "motif=single",
    "bifurcation.parameter=model.bias",
    "bifurcation.range=[0,200]",
)
print(ds.special_value.values[ds.special_kind == "hopf"])  # 9.7793 and 154.5263
motiflab.plot.bifurcation(ds, state="n")
