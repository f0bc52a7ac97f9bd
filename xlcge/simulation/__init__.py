"""Running any model: its calibration, closures, shocks, equilibria and results."""
