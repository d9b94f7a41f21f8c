"""Drives the reference decoder, the SimPy model and the RTL simulators, and compares them."""
