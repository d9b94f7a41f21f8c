"""The player, which gives a core its shots at full speed on a board whose link to the host is slow."""
