"""Text, CSV and xlsx files as cells, and cells as numbers and times. Nothing here knows of routing."""
