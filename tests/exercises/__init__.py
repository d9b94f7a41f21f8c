"""Vectors that work a whole core hard, as a script for strength/bench.cpp.

Results come from the reference decoder, cycles from the model, and registers from the data sheet's rules.
"""
