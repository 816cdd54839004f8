"""What to run: instances, manifests and jobs."""
