"""Tables, comparisons, figures and HTML. These read results, and nothing of the engine."""
