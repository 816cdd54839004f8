"""The commands for archives: `verify`, `replay`, `merge`, `import` and `upgrade`."""
