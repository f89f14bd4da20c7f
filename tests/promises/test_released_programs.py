"""What users wrote for the release runs unchanged, and gives its numbers. See record.py."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

HERE = Path(__file__).parent


def then_and_now(what, folder):
    file = folder / "now.json"
    command = [sys.executable, HERE / "record.py", what, file]
    subprocess.run(command, cwd=folder, env=os.environ | {"MPLBACKEND": "agg"}, check=True)
    return [json.loads(f.read_text("utf-8")) for f in (HERE / "release_1" / f"{what}.json", file)]


def agree(then, now):
    if now is None or then["dims"] != now["dims"] or len(then["values"]) != len(now["values"]):
        return False
    if any(isinstance(value, str) for value in then["values"]):
        return then == now
    old, new = (np.array(each["values"], float) for each in (then, now))
    return np.allclose(new, old, rtol=1e-6, atol=1e-9, equal_nan=True)


@pytest.mark.parametrize("project", ["documented", "colliding"])
def test_a_users_project_gives_the_released_numbers(project, tmp_path):
    then, now = then_and_now(project, tmp_path)
    failures = [f"{key}: {text}" for key, text in (then | now).items() if key.endswith("/failed")]
    assert not failures, "\n".join(failures)
    assert len(then) > 100
    assert [key for key in then if not agree(then[key], now.get(key))] == []


def takes_the_same_calls(then, now):
    """Old parameters keep their names, defaults and places, and new ones are optional."""
    placed = [parameter for parameter in then if parameter[1].startswith("POSITIONAL")]
    added = [parameter for parameter in now if parameter not in then]
    return (
        now[: len(placed)] == placed
        and all(parameter in now for parameter in then)
        and all(default is not None or kind.startswith("VAR") for _, kind, default in added)
    )


def takes_the_same_values(then, now):
    (default, *limits, choices), (new_default, *new_limits, new_choices) = then, now
    wider = [
        new is None or (old is not None and sign * new <= sign * old)
        for old, new, sign in zip(limits, new_limits, (1, 1, -1), strict=True)
    ]
    has_choices = new_choices is None or (choices is not None and set(choices) <= set(new_choices))
    return default == new_default and all(wider) and has_choices


def is_kept(entry, then, now):
    match entry.split()[0]:
        case "name":
            return then is None or takes_the_same_calls(then, now)
        case "keys":
            return all(key in now and takes_the_same_values(then[key], now[key]) for key in then)
        case "config":
            return all(key in now and now[key] == then[key] for key in then)
        case "class":
            # A name that a class gained would take over the same name in a user's subclass.
            return then == now
    return set(then) <= set(now)


def test_every_released_name_signature_key_and_flag_is_kept(tmp_path):
    then, now = then_and_now("surface", tmp_path)
    assert [entry for entry in then if entry not in now] == []
    assert [entry for entry in then if not is_kept(entry, then[entry], now[entry])] == []
