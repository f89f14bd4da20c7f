"""What holds for every built-in metric, with its defaults and with its other options."""

import doctest
import pkgutil
from importlib import import_module

import numpy as np
import pytest
from batches import make_batch
from numpy.testing import assert_array_equal

import motiflab
from motiflab import UserError, registry
from motiflab.engine.describe import describe
from motiflab.engine.simulate import simulate

pytestmark = pytest.mark.filterwarnings("error")


def files(kind):
    package = import_module(f"motiflab.plugins.{kind}")
    return [module.name for module in pkgutil.iter_modules(package.__path__)]


# mean_weight and lyapunov suit few runs, and have tests of their own.
METRICS = [n for n in files("metrics") if n[0] != "_" and n not in ("mean_weight", "lyapunov")]
OF_A_STIMULUS = {"snr", "fourier_response", "coherence", "information_rate"}
MODELS = [name for name in files("models") if not name.startswith("_")]
OF_THE_GRAPH = {"clustering", "path_length"}
OPTIONS = {
    "metrics.cv.pool": True,
    "metrics.snr.signal": "spikes",
    "metrics.rms_deviation.ddof": 1,
    "metrics.peak_sharpness.pool": False,
    "metrics.rms_deviation.normalize": "peak",
    "metrics.phase_difference.wrap": False,
    "metrics.phase_coherence.phase": "hilbert",
    "metrics.kuramoto.phase": "events",
    "metrics.fano_factor.window": 10.0,
    "metrics.spike_correlation.bin_width": 5.0,
}
both_ways = pytest.mark.parametrize("options", [{}, OPTIONS], ids=["defaults", "options"])

BUSY = {
    "izhikevich": {
        "sim.transient": 50.0,
        "sim.duration": 400.0,
        "model.bias": 10.0,
        "stimulus.frequency": 40.0,
        "stimulus.amplitude": 3.0,
    },
    "lambda_omega": {
        "sim.dt": 0.05,
        "sim.transient": 20.0,
        "sim.duration": 100.0,
        "stimulus": "sine",
        "stimulus.frequency": 0.3,
        "stimulus.amplitude": 0.05,
    },
}
"""Short runs in which every metric is defined."""


def test_doctests():
    results = [
        doctest.testmod(import_module(f"motiflab.plugins.metrics.{name}"))
        for name in files("metrics")
    ]
    assert sum(result.attempted for result in results) > 0
    assert not any(result.failed for result in results)


@both_ways
@pytest.mark.parametrize("model", MODELS)
def test_any_model_gives_a_number_or_nan(model, options):
    """Without noise, with the usual, and with enough to break the scheme of most."""
    usual = registry.lookup("model", model).defaults
    config = {"sim.transient": 0.0, "sim.duration": 2500 * usual["sim.dt"], "sim.trials": 3}
    config |= {"noise.D": [0, usual["noise.D"], 1e12]}
    periodic = usual.get("stimulus") == "sine"
    if periodic:
        per_unit = 1000 if registry.lookup("model", model).time_unit == "ms" else 1
        config["stimulus.frequency"] = per_unit * 10 / config["sim.duration"]
    widths = {"metrics.fano_factor.window": 1.0, "metrics.spike_correlation.bin_width": 1.0}
    batch = make_batch(config | options | (widths if options else {}), model=model, metrics=METRICS)
    described, (outcome,) = describe(batch), simulate([batch], threads=1)
    assert set(described.skipped) == (set() if periodic else OF_A_STIMULUS)
    assert set(outcome.metrics) == set(METRICS) - set(described.skipped)
    for name, (value, se, n, _) in outcome.metrics.items():
        assert_array_equal(np.isfinite(value), n > 0, err_msg=name)
        assert not np.isinf([value, se]).any() and np.isnan(se[n < 2]).all(), name
        assert (3 - outcome.diverged >= n.T).all(), name


@both_ways
@pytest.mark.parametrize("steps", [1, 2, 3])
@pytest.mark.parametrize("model", BUSY)
def test_the_shortest_runs(model, steps, options):
    config = BUSY[model] | {"sim.dt": 0.05, "sim.duration": 0.05 * steps, "sim.trials": 16}
    (outcome,) = simulate([make_batch(config | options, model=model, metrics=METRICS)], threads=1)
    assert np.isnan(outcome.metrics["cv"].value).all()
    for name, (value, _, n, _) in outcome.metrics.items():
        assert_array_equal(np.isfinite(value), n > 0, err_msg=name)


@both_ways
@pytest.mark.parametrize("model", BUSY)
def test_the_same_bits_alone_and_in_a_sweep(model, options):
    config = BUSY[model] | options | {"noise.D": [0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5], "sim.trials": 3}
    batch = make_batch(config, model=model, metrics=METRICS)
    (whole,) = simulate([batch], threads=1, keep_trials=True)
    for points in (slice(5, 6), slice(None)):
        (part,) = simulate([batch.select(points)], threads=2, keep_trials=True)
        for name in METRICS:
            assert np.isfinite(part.metrics[name].value).any(), name
            for mine, other in zip(whole.metrics[name], part.metrics[name], strict=True):
                assert_array_equal(mine[points], other, err_msg=name)


@both_ways
def test_standard_errors_match_the_scatter_between_seeds(options):
    config = BUSY["lambda_omega"] | options | {"sim.trials": 32}
    config |= {"sim.duration": 50.0, "stimulus.amplitude": 0.03, "metrics.psd.max_frequency": 1.0}
    config |= {f"metrics.{name}.max_frequency": 1.0 for name in ("coherence", "information_rate")}
    names = sorted({key.split(".")[1] for key in options} or set(METRICS) - OF_THE_GRAPH)
    batches = [
        make_batch(config | {"sim.seed": seed}, model="lambda_omega", metrics=names)
        for seed in range(80)
    ]
    outcomes = simulate(batches, threads=1)
    for name in names:
        values, errors = np.swapaxes([outcome.metrics[name][:2] for outcome in outcomes], 0, 1)
        ratio = np.sqrt(np.mean(errors**2) / np.var(values, axis=0, ddof=1).mean())
        # 80 seeds give the scatter to 8 %. The jackknife overstates that of a maximum.
        highest = 2.2 if name == "peak_sharpness" and not options else 1.3
        # It gives twice the variance of a mean over pairs that are unrelated.
        highest *= 2**0.5 if name == "reliability" else 1
        assert 0.77 < ratio < highest, name


def test_keys_that_shape_a_metric_sweep_like_any_other():
    fixed = ["model=lambda_omega", "stimulus=sine", "sim.dt=0.05", "sim.transient=0"]
    fixed += ["sim.trials=16", "metrics=[snr,fourier_response,psd,interval_density,path_length]"]
    keys = {
        "stimulus.frequency": [0.3, 0.45],
        "sim.duration": [30, 40],
        "model.smoothing": [0.1, 0.2],
    }
    swept = motiflab.run(*fixed, sweep=keys)
    alone = motiflab.run(*fixed, *(f"{key}={values[1]}" for key, values in keys.items()))
    point = swept.sel({key.replace(".", "_"): values[1] for key, values in keys.items()})
    point = point.sel(frequency=alone.frequency, interval=alone.interval)
    for name in alone.metrics.split(","):
        assert_array_equal(point[name], alone[name], err_msg=name)


PAIRS = [name for name in METRICS if registry.lookup("metric", name).over == "pair"]
REFUSALS = [
    *((name, "motif=single", "input node") for name in PAIRS),
    *(
        (name, "motif=single", "two nodes")
        for name in ("kuramoto", "rms_deviation", "synchrony", "path_length")
    ),
    ("snr", "stimulus=none", "periodic stimulus"),
    ("snr", "stimulus.frequency=0", "periodic stimulus"),
    ("snr", "sim.duration=599", "6 or more periods"),
    ("snr", "stimulus.frequency=4999.5", "too high for sim.dt"),
    ("fourier_response", "stimulus=constant", "periodic stimulus"),
    ("fourier_response", "sim.duration=99", "1 or more periods"),
    ("fourier_response", "stimulus.frequency=1e308", "too high for sim.dt"),
    ("psd", "metrics.psd.max_frequency=0.01", "max_frequency"),
    ("autocorrelation", "metrics.autocorrelation.max_lag=1e308", "max_lag"),
    ("correlation_time", "metrics.correlation_time.max_lag=0.01", "max_lag"),
    ("coherence", "metrics.coherence.segment=7000", "single window"),
    ("coherence", "metrics.coherence.segment=1e308", "single window"),
    ("coherence", "stimulus=none", "stimulus"),
    ("information_rate", "metrics.information_rate.max_frequency=0.5", "max_frequency"),
    ("latency", "metrics.latency.after=0", "counts the transient"),
    ("latency", "metrics.latency.after=1e308", "counts the transient"),
    ("psth", "metrics.psth.bin_width=1e308", "bin_width"),
    ("reliability", "metrics.reliability.width=0.01", "width"),
    ("mean_weight", "coupling=chemical", "no coupling keeps"),
    ("lyapunov", "model=izhikevich", "reset"),
    ("fano_factor", "metrics.fano_factor.window=1e308", "window"),
    ("interval_density", "metrics.interval_density.bin_width=1e30", "bin_width"),
    ("spike_correlation", "metrics.spike_correlation.bin_width=5001", "bin_width"),
]


@pytest.mark.parametrize(("name", "override", "cause"), REFUSALS)
def test_what_can_mean_nothing_is_refused_by_name(name, override, cause):
    with pytest.raises(UserError, match=f"'{name}'.*{cause}"):
        motiflab.run(f"metrics=[{name}]", override)
