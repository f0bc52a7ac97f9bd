"""Made-up worlds."""
