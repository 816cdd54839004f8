"""What was found, and what it means."""
