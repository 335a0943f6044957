"""This package holds what all the others need: errors, limits, the kinds of value in a spec, and text handling."""

VERSION = "0.1.0"
