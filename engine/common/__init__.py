"""What all four folders use, and so lies at the bottom: errors, wording, atomic files and signals."""
