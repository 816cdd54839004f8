"""The commands for archives: `verify`, `replay`, `merge` and `import`."""
