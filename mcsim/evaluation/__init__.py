"""This package takes a block of replications from its paths to its errors.

draws.py draws the paths. methods.py has an estimator forecast from them, or a statistic computed. errors.py sets
the forecasts against the future, and failures.py says which do not count. outcome.py holds all that for one
condition, as measures see it, and block.py takes a block through its conditions.
"""
