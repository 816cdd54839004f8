"""`tune --trials N`: a search for parameters, its confirmation, and campaigns that use its winners."""
