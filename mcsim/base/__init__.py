"""This package holds what all the others need: errors, limits, the kinds of value in a spec, and text handling."""

# This is the only place that holds the version. pyproject.toml reads it from here.
VERSION = "0.1.0"
