"""The template, the style sheets and the scripts that `page.py` puts in one file."""
