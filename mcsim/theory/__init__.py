"""This package computes closed forms in plain NumPy: autocovariances, optimal filters and their MSFE."""
