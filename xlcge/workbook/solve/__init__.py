"""Solving what was read, with xlcge's equations or with the user's edited ones."""
