"""Diagrams of systems with named parts and formulas, and the refusals."""

import pytest

import motiflab

PAIR = ["model=lambda_omega", "motif=pair", "coupling.g=0", "bifurcation.orbits=false"]


def hopf_points(*overrides):
    ds = motiflab.bifurcate(*PAIR, *overrides)
    return sorted(ds.special_value.values[ds.special_kind.values == "hopf"])


def test_a_formula_and_a_named_coupling_move_with_the_parameter():
    found = hopf_points(
        *("vars.q=0", "model.lambda0=2*${vars.q}-1", "coupling@b=diffusive", "b.g=0.2"),
        *("bifurcation.parameter=vars.q", "bifurcation.range=[0,1]"),
    )
    assert found == pytest.approx([0.5, 0.7])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (["model.omega0=normal(2,1)"], "drawn anew"),
        (["model@b=linear", "b.target=2"], "same variables"),
        (["coupling@b=diffusive", "b.delay=1"], "b.delay"),
    ],
)
def test_what_has_no_diagram_is_refused(keys, cause):
    with pytest.raises(motiflab.UserError, match=cause):
        hopf_points(*keys, "bifurcation.parameter=model.lambda0", "bifurcation.range=[-1,1]")
