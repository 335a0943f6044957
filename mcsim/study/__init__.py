"""From YAML to a checked study, with errors that name file and line."""
