import csv
import io

import pytest

import motiflab
from motiflab.cli import export, plot, show
from motiflab.results.writing import save


def table_of(capsys, *words):
    capsys.readouterr()
    assert export.main([str(word) for word in words]) == 0
    return list(csv.DictReader(io.StringIO(capsys.readouterr().out)))


def test_a_sweep_over_motifs_of_different_sizes(tmp_path, capsys):
    ds = motiflab.run(
        *("metrics=[rate]", "record.events=true", "sim.duration=500", "sim.trials=2"),
        sweep={"motif": ["ffl_t2", "single"], "noise.D": [5, 20]},
    )
    save(ds, tmp_path / "results.nc")
    assert plot.main([str(tmp_path), "rate", "events", "motif"]) == 0
    assert len(list(tmp_path.glob("*.png"))) == 3
    rows = table_of(capsys, tmp_path)
    assert [row["node_type"] for row in rows] == [*"EIE" * 2, *"EE"]
    assert float(rows[-1]["rate"]) == ds.rate.sel(motif="single", noise_D=20, node=1)
    assert len(table_of(capsys, tmp_path, "events")) == ds.event_time.count()
    best = motiflab.optimum(ds, "rate", node="output")
    assert best.noise_D.values.tolist() == [20, 20] and best.on_edge.all()


def test_a_bifurcation_diagram(tmp_path, capsys):
    ds = motiflab.bifurcate(
        *("model=fitzhugh_nagumo", "motif=single", "bifurcation.orbits=false"),
        *("bifurcation.parameter=model.a", "bifurcation.range=[0.5,1.5]"),
    )
    save(ds, tmp_path / "results.nc")
    assert plot.main([str(tmp_path)]) == 0 and (tmp_path / "bifurcation.png").exists()
    assert show.main([str(tmp_path)]) == 0 and "hopf at model.a = 1" in capsys.readouterr().out
    with pytest.raises(motiflab.UserError, match="cut along step"):
        plot.main([str(tmp_path), "step=3"])
    (hopf,) = table_of(capsys, tmp_path, "special")
    assert float(hopf["special_value"]) == pytest.approx(1)
    assert len(table_of(capsys, tmp_path, "state=x")) == ds.parameter.count()
