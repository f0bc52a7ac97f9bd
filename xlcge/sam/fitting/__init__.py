"""What the models share in fitting a published SAM to their own accounts."""
