"""Changing an archive: its one writer, the bounds that it freezes, and the labelled results that it keeps fresh."""
