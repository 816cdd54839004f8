"""One self-contained page, and the figures for a paper, from a campaign."""
