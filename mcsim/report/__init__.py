"""How results look: text, LaTeX, HTML and figures."""
