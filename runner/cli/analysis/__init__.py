"""The commands for analysis: `stats`, `report`, `export` and `bounds`."""
