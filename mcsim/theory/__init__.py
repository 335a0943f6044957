"""Closed forms, in plain NumPy: autocovariances, optimal filters and their MSFE."""
