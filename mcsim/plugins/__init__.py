"""This package turns a user's function into a process, an estimator, a statistic or a measure.

`marks` holds the decorators. `sources` and `passed` find the code, and `loader` runs it. `parts` joins a function and
its entry in a spec into a part. That part calls the function through `calls`.
"""
