"""This package decides how results look, as text, LaTeX, HTML and figures."""
