"""What results are: their columns and folder, values derived from them, and comparisons with printed figures."""
