"""This package defines results: their columns, their folder, derived values, and comparisons with a paper."""
