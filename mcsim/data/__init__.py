"""This package reads data files as people and spreadsheets write them."""
