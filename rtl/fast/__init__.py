"""The `fast` core. `docs/fast.md` draws its blocks."""
