"""The search along alternating walks, and the blocks that use it."""
