"""Users' own processes, estimators and measures, each written as one function."""
