"""Datasets shaped like results, with known values and no simulation."""

import numpy as np
import xarray as xr


def bump(**keys):
    """A smooth function of the numeric keys whose top, 1, lies where each of them is 1."""
    return np.exp(-sum((np.log(abs(value) + 1e-3) ** 2 / 4 for value in keys.values()), 0.0))


def results(sweep=None, nodes=(1, 2, 3), spectra=False, recorded=False):
    """`snr` is the bump times the node's position plus the positions along named keys."""
    coords = {
        key.replace(".", "_"): xr.DataArray(
            list(values), dims=key.replace(".", "_"), attrs={"key": key, "long_name": key}
        )
        for key, values in (sweep or {}).items()
    }
    ds = xr.Dataset(coords={**coords, "node": list(nodes)})
    numbers = {dim: ds[dim] for dim in coords if ds[dim].dtype.kind in "if"}
    place = {dim: xr.DataArray(np.arange(ds.sizes[dim]), dims=dim) for dim in ds.dims}
    height = 1 + sum(place[dim] for dim in place if dim not in numbers)
    snr = (height * bump(**numbers)).transpose(*coords, "node").drop_attrs(deep=False)

    def add(name, value, **attrs):
        ds[name] = (value.dims, value.values.astype(float), attrs)
        ds[f"{name}_se"] = (value.dims, 0.05 * value.values)
        ds[f"{name}_n"] = (value.dims, np.full(value.shape, 20))
        ds.attrs["metrics"] = f"{ds.attrs.get('metrics', '')},{name}".lstrip(",")

    add("snr", snr, long_name="signal-to-noise ratio", units="", best="high", over="node")
    add("spread", 1 / (1 + snr.isel(node=0)), long_name="spread", units="mV", best="low")
    ds["diverged"] = (list(coords), np.zeros(ds.spread.shape, int))
    ds["node_type"] = ("node", ["I" if position == 1 else "E" for position in range(len(nodes))])
    ds["edge_source"] = ("edge", [nodes[0], nodes[0], nodes[len(nodes) // 2]])
    ds["edge_target"] = ("edge", [nodes[len(nodes) // 2], nodes[-1], nodes[-1]])
    ds["edge_weight"] = ("edge", [1.0, 1.0, 1.0])
    if spectra:
        ds.coords["frequency"] = ("frequency", np.arange(200) / 2, {"units": "Hz"})
        ds.coords["interval"] = ("interval", np.arange(40) + 0.5, {"units": "ms"})
        add("psd", snr / (1 + (ds.frequency - 10) ** 2), long_name="power", best="none")
        add("interval_density", snr * np.exp(-((ds.interval - 20) ** 2) / 30), best="none")
    if recorded:
        ds.coords["trial"] = [0, 1]
        ds.coords["time"] = ("time", np.arange(1, 501) / 5, {"units": "ms"})
        v = (snr * np.sin(ds.time / 5 + ds.trial)).transpose(*coords, "trial", "node", "time")
        ds["v"] = (v.dims, v.values, {"units": "mV"})
        times = np.sort(np.random.default_rng(0).uniform(0, 100, (*v.shape[:-1], 6)))
        times[..., 0, -2:] = np.nan
        ds["event_time"] = ((*v.dims[:-1], "event"), times, {"units": "ms"})
    ds.attrs.update(kind="sweep", format_version=1, input_node=nodes[0], output_node=nodes[-1])
    return ds


def table(rows, nodes=(1, 2, 3), **more):
    """The results of `points=FILE`, where `rows` maps each key to its column."""
    whole = results({key: dict.fromkeys(column) for key, column in rows.items()}, nodes, **more)
    picks = {
        key.replace(".", "_"): xr.DataArray(list(column), dims="point")
        for key, column in rows.items()
    }
    ds = whole.sel(picks)
    for key, name in zip(rows, picks, strict=True):
        ds[name].attrs = {"key": key, "long_name": key}
    return ds.assign_coords(point=("point", np.arange(ds.sizes["point"]), {"key": "points"}))


def spoil(ds, fault, **where):
    """The results with 3 unstable or diverged trials at the selected points."""
    counts = xr.zeros_like(ds["diverged"]) if fault not in ds else ds[fault].copy()
    counts.loc[where] = 3
    return ds.assign({fault: counts})
