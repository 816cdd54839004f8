"""The commands for campaigns: `run`, `calibrate`, `tune`, `resume`, `status` and `data`."""
