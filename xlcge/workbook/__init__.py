"""xlcge's own workbooks, in the order of their life: layout, draw, data, read, solve, write, verify.

`run` puts those stages together, with a module for each button.
"""
