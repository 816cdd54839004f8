"""Running what an archive lacks of an experiment, showing how far it has come, and replaying a run."""
