"""The `motiflab` command. Each subcommand is a module with `main(argv) -> int`."""

from motiflab.cli.dispatch import main

__all__ = ["main"]
