"""The reference integrator against loops written by hand and exact results."""

import math

import numpy as np
import pytest
from batches import make_batch

from motiflab import Model, Noise
from motiflab.engine.reference import integrate
from motiflab.engine.tracing.parameters import Runs
from motiflab.engine.tracing.system import System


def run(batch, point=0):
    system, nodes = System(batch), batch.network.size
    normals = np.random.default_rng(0).standard_normal((batch.sim.steps, 1, nodes))
    one, observed = Runs(np.array([point]), np.array([0])), tuple(system.recordable.values())
    found = integrate(system, one, lambda _: np.ones(nodes), lambda _: normals[:, 0], observed)
    return found._replace(
        traces={n: found.traces[x] for n, x in system.recordable.items()}
    ), normals


def timing(dt, duration):
    return {"sim.dt": dt, "sim.transient": 0, "sim.duration": duration, "metrics": []}


class Ramp(Model):
    start = {"v": 0.0}

    def drift(self, s, drive):
        return 1.0 + drive.v

    def fires(self, s):
        return s.v >= 1

    def reset(self, s):
        return 0.0

    def refractory(self):
        return 0.5


class Still(Model):
    start = {"v": 0.0}

    def drift(self, s, drive):
        return drive.v


def test_delayed_izhikevich_loop_matches_a_scalar_program():
    config = timing(0.1, 60) | {"model.bias": 8.0, "noise.D": [0, 2], "coupling.delay_1_3": 1.5}
    result, normals = run(make_batch(config, motif="ffl_t2"), point=1)
    v, u, gates = [-65.0] * 3, [-13.0] * 3, [[0.0] * 3]
    for k, (z,) in enumerate(normals):
        r, late = gates[-1], gates[max(k - 15, 0)]
        drive = [
            math.sin(2 * math.pi * 0.01 * k * 0.1),
            0.3 * r[0] * -v[1],
            0.3 * late[0] * -v[2] + 0.3 * r[1] * (-80 - v[2]),
        ]
        opening = [(1 - r[i]) / (1 + math.exp(-v[i])) for i in range(3)]
        gates.append([r[i] + 0.1 * (opening[i] - r[i] / 10) for i in range(3)])
        for i, (a, d) in enumerate([(0.02, 8), (0.1, 2), (0.02, 8)]):
            dv = 0.04 * v[i] ** 2 + 5 * v[i] + 148 - u[i] + drive[i]
            u[i] += 0.1 * a * (0.2 * v[i] - u[i])
            v[i] += 0.1 * dv + math.sqrt(0.4) * z[i]
            assert result.fired[k, i] == (v[i] >= 30)
            assert result.traces["v"][k, i] == pytest.approx(min(v[i], 30), abs=1e-6)
            if v[i] >= 30:
                v[i], u[i] = -65.0, u[i] + d
    assert result.fired.any(axis=0).all()


@pytest.mark.parametrize(("method", "order"), [("euler", 1), ("heun", 2)])
def test_order_of_convergence(method, order):
    def error(dt):
        config = timing(dt, 2) | {"model.alpha": 0, "model.gamma": 0, "noise.D": 0}
        batch = make_batch(config | {"sim.method": method}, model="lambda_omega", motif="single")
        exact = 0.008 * (1 + 1j) * np.exp((-0.1 + 2j) * 2)
        return abs(run(batch)[0].traces["x"][-1, 0] - exact.real)

    assert math.log2(error(0.01) / error(0.005)) == pytest.approx(order, abs=0.05)


@pytest.mark.parametrize("method", ["euler", "heun"])
def test_refractory_time_holds_the_first_variable(method):
    config = timing(0.25, 3) | {"noise.D": 0, "sim.method": method}
    result, _ = run(make_batch(config, model=Ramp, motif="single"))
    assert list(result.traces["v"][:, 0]) == [0.25, 0.5, 0.75, 0, 0, 0] * 2
    assert list(np.flatnonzero(result.fired)) == [3, 9]


def test_the_noises_own_variables():
    class Late(Noise):
        start = {"last": 0.0}

        def initial(self, normal):
            return {"last": 3 * normal()}

        def kick(self, s, z, dt):
            return s.last

        def advance(self, s, z, dt):
            return z

    batch = make_batch(timing(1, 5) | {"coupling.g": 0}, model=Still, motif="pair", noise=Late)
    result, normals = run(batch)
    kicks = np.vstack([[3, 3], normals[:-1, 0]])
    np.testing.assert_allclose(result.traces["v"], kicks.cumsum(axis=0))
