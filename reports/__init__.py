"""Studies, sweeps, plots, HTML and CSV."""
