"""Folding any SAM into the model's accounts, by stated rules that drop no flow."""
