"""The study of a core's area and clock, by Yosys and nextpnr."""
