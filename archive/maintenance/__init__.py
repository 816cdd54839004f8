"""Work on a whole archive: its status, verifying it, and merging others into it."""
