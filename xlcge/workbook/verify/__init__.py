"""Checking that the sheets and Python agree, so that no edit is silently ignored."""
