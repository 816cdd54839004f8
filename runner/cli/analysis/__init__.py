"""The commands for analysis: `stats`, `report`, `export`, `bounds` and `best-known`."""
