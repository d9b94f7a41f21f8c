"""The studies as Python functions, one a module. `detmatch` exports them, and the commands print their results."""
