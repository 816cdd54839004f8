"""The parts of MOLNS: where to search, bursts of annealing, and shrinking the fleet."""
