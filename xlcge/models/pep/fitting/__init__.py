"""The way from data as published to the SAM that the model calibrates on."""
