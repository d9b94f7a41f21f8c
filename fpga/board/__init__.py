"""A whole core on an ECP5 board: the LiteX design round it, and its bitstream."""
