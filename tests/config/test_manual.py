import re
import shlex
from pathlib import Path

from motiflab import limits
from motiflab.cli.dispatch import COMMANDS, main
from motiflab.config.schema import SECTIONS, all_keys

PAGE = (Path(__file__).parents[2] / "docs" / "configuration.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.S)


def test_its_commands_are_accepted(write):
    write("conf/experiment/mine/noise.yaml", *blocks("yaml"))
    lines = "".join(blocks("sh")).splitlines()
    assert lines
    for line in lines:
        words = shlex.split(line, comments=True)[1:]
        assert main(words if words[0] in COMMANDS else [*words, "dry_run=true"]) == 0, line


def test_it_has_every_key_and_the_limits_in_force():
    assert [key for key in all_keys([SECTIONS]) if f"`{key}`" not in PAGE] == []
    for count in (limits.POINTS, limits.SETUPS, limits.TRIALS, limits.NODES, limits.EDGES):
        assert f" {count:,} " in PAGE
    for size in (limits.RECORDED_BYTES, limits.RESULT_BYTES, limits.RUN_BYTES):
        assert f" {size // 10**9} GB " in PAGE
