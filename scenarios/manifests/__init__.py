"""From a manifest's TOML to the experiments that it describes."""
