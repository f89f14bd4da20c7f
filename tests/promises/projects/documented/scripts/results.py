import motiflab, xarray

ds = motiflab.load("outputs/first")  # a folder or a file
ds = xarray.open_dataset("outputs/first/results.nc")
ds.snr.sel(node=3, noise_D=1.5)
