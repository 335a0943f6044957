"""This package turns YAML into a checked study, with errors that name the file and the line.

Start with `study.resolve`. `source` reads the file, and `experiment` checks its top level. `parts` builds the
processes, methods and measures, and `grid` combines them into tasks. `references` and `review` check the tables and
other outputs. `schema`, `reference` and `listing` describe the spec to users.
"""
