"""From one problem to a few plans that a person can choose among, or to the reason why there is none."""
