"""Conversion to VHDL and Verilog, the export bundle, the data sheet and synthesis."""
