"""Which cores there are. This lies above every level that it names, and no level knows of it."""
