"""HTML, tables and plots for any study. Nothing here measures."""
