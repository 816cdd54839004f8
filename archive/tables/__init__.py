"""Tables of results, and their text as CSV, Markdown or LaTeX."""
