"""This package decides how results look, as text, LaTeX, HTML and figures.

A table takes four steps. `choose` selects its results, and `tables` places them in a `Wide` table. `cells` rounds them,
and `sheet` adds the headings and the notes. Then `terminal`, `latex`, `html_table` or `formats` writes it.

For a figure, `lines` groups the results into panels. `figures` draws those with matplotlib, and `charts` draws the
report's small charts without it. `write` puts all the files in the results folder.
"""
