"""Does what a page's fenced blocks say, in order, in the working folder.

| block | what happens |
|---|---|
| `python` or `yaml` that starts with `# some/file.py` | is written to that file |
| any other `python` | runs, in one namespace for the page |
| `sh` | `motiflab`, `printf`, `echo` and `python -c` run; `pip`, `make` and the like do not |
| `csv` | is written to the last `NAME.csv` that the text above it names |
| any below the line `<!-- not run -->` | is passed over |

Every sweep is planned as printed, which checks each key. It then runs with a few trials, unless it
would still be costly and nothing later reads its folder. To run a page in full:

    python tests/doc_examples.py PAGE
"""

import json
import math
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np

import motiflab
from motiflab import registry
from motiflab.cli import main
from motiflab.cli.dispatch import COMMANDS
from motiflab.cli.reproduce import _parser
from motiflab.config.arguments import read_arguments
from motiflab.config.compose import plan
from motiflab.studies.catalogue import select

FEW_TRIALS = 4
CHEAP = 2e7
"""Steps of all nodes in all runs: a fraction of a second."""


class Block(NamedTuple):
    language: str
    text: str
    before: str
    after: str
    """The later blocks."""


def blocks(page):
    text = page.read_text("utf-8")
    fences = list(re.finditer(r"^```(\S*)\n(.*?)^```", text, re.S | re.M))
    return [
        Block(fence[1], fence[2], text[: fence.start()], "".join(f[2] for f in fences[i + 1 :]))
        for i, fence in enumerate(fences)
        if not text[: fence.start()].rstrip().endswith("<!-- not run -->")
    ]


def cost(sweep):
    most = math.inf if "sim.trials" in sweep.by_key else FEW_TRIALS
    return sum(
        f.size * min(f.sim.trials, most) * f.sim.steps * f.network.size for f in sweep.families
    )


def value_of(key, words):
    return next((word.partition("=")[2] for word in words if word.startswith(f"{key}=")), None)


class Reader:
    """Follows one page."""

    def __init__(self, in_full=False):
        self.in_full = in_full
        self.namespace = {"__name__": "__main__"}
        self.only_planned = set()
        self.sweeps = 0

    def follow(self, page):
        for block in blocks(page):
            named = re.match(r"# (\S+\.(?:py|yaml))\n", block.text)
            if named and block.language in ("python", "yaml"):
                self.write(named[1], block.text)
            elif block.language == "csv":
                self.write(re.findall(r"`(\S+\.csv)`", block.before)[-1], block.text)
            elif block.language == "python":
                # The padding makes a traceback give the page's line.
                code = "\n" * (block.before.count("\n") + 1) + block.text
                exec(compile(code, str(page), "exec"), self.namespace)
                plt.close("all")
            elif block.language == "sh":
                lines = block.text.replace("\\\n", " ").splitlines()
                for i, line in enumerate(lines):
                    self.type(line, "\n".join([*lines[i + 1 :], block.after]))

    def write(self, name, text):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, "utf-8")

    def type(self, line, later):
        print("$", line)
        match shlex.split(line, comments=True):
            case ["motiflab", *words] | ["python", "-m", "motiflab", *words]:
                self.motiflab(words, later)
            case ["python", "-c", code, ">", file]:
                self.write(file, subprocess.check_output([sys.executable, "-c", code], text=True))
            case ["printf" | "echo", text, ">", file]:
                self.write(file, text.replace("\\n", "\n"))

    def motiflab(self, words, later):
        if words[0] == "reproduce":
            self.reproduce(words)
        elif words[0] not in COMMANDS and not read_arguments(words).only_shows:
            self.sweep(words, later)
        elif self.only_planned.isdisjoint(words):
            # A check that finds a shift ends with 1.
            assert main(words) in ((0, 1) if words[0] == "check" else (0,)), words
        elif folder := value_of("output.dir", words):
            self.only_planned.add(folder)

    def reproduce(self, words):
        asked = _parser().parse_intermixed_args(words[1:])
        registry.refresh()
        assert select(asked.study, asked.figure)
        if self.in_full or (asked.study and Path("plugins/studies", asked.study).exists()):
            assert main(words) == 0, words
            claims = json.loads(Path(asked.out, "claims.json").read_text("utf-8"))
            assert asked.quick or self.in_full or {c["verdict"] for c in claims} == {"reproduced"}

    def sweep(self, words, later):
        planned, folder = plan(words), value_of("output.dir", words)
        is_read = folder and re.search(rf"""[\s"']{re.escape(folder)}[\s"'/]""", later + "\n")
        is_launched = any(word.startswith("hydra/launcher=") for word in words)
        if is_launched or planned.dry_run:
            assert main([*(w for w in words if w != "dry_run=true"), "dry_run=true"]) == 0, words
            self.only_planned.add(folder)
            return
        if not self.in_full:
            if not is_read and cost(planned) > CHEAP:
                return
            if "sim.trials" not in planned.by_key and planned.families[0].sim.trials > FEW_TRIALS:
                words = [w for w in words if not w.startswith("sim.trials=")]
                words.append(f"sim.trials={FEW_TRIALS}")
            words = [*(w for w in words if not w.startswith("output.plot=")), "output.plot=false"]
        if folder is None and not any(re.match(r"hydra\.(run|sweep)\.dir=", w) for w in words):
            self.sweeps += 1
            folder = f"outputs/{self.sweeps}"
            words = [*words, f"output.dir={folder}"]
        assert main(words) == 0, words
        if folder and "$" not in folder:
            results = motiflab.load(folder)
            names = filter(None, results.attrs["metrics"].split(","))
            assert [name for name in names if not np.isfinite(results[name]).any()] == [], words


if __name__ == "__main__":
    Reader(in_full=True).follow(Path(sys.argv[1]))
