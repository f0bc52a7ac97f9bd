"""From a published SAM and its parameters to what a model calibrates on."""
