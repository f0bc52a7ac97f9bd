"""The models, one to a folder, and the catalogue that finds each by name."""
