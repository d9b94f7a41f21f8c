"""Conversion to VHDL and Verilog, export, the data sheet and synthesis."""
