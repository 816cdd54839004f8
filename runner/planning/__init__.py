"""From one problem to a few plans that a person can choose among."""
