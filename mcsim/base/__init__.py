"""What every package needs: errors, limits, the kinds of value in a spec, and text."""

VERSION = "0.1.0"
