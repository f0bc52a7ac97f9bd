"""The way from data as published to the SAM and tables that the model calibrates on."""
