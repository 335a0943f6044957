"""Plan the work, run its chunks, and store and merge them."""
