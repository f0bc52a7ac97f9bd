"""Bringing the model's sheets into line with new data or new sectors."""
