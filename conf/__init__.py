"""The packaged configuration. Hydra imports it for `initialize_config_module("motiflab.conf")`."""

from motiflab.config.plugging import plug_into_hydra

plug_into_hydra()
