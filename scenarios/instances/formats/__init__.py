"""The field's benchmark formats: a module for each, with `recognises` and `read`."""
