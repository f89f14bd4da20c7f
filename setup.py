"""Lists the packages, since conf/ and plugins/ are installed inside motiflab."""

from setuptools import find_packages, setup

beside = find_packages(include=["conf", "plugins", "plugins.*"])
setup(
    packages=[
        "hydra_plugins.motiflab_sweeper",
        *find_packages(include=["motiflab", "motiflab.*"]),
        *(f"motiflab.{name}" for name in beside),
    ]
)
