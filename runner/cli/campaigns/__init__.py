"""The commands for campaigns: `run`, `calibrate`, `tune`, `status` and `data`."""
