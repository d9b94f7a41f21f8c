"""The exact matcher on an error model, with weights that change with the shot, and gaps."""
