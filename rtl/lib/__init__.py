"""Blocks that know of no core: memories, delays and ring arithmetic."""
