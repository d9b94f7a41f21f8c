"""What whole cores share: the streams, the scanner, the tables and the registers."""
