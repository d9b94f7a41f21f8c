"""Carries the streams of `detmatch_axi` between two unrelated clocks."""
