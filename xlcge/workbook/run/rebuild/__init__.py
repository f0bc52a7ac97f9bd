"""Drawing sheets again: for new data or sectors, after damage, or for a newer format."""
