"""The blocks of the reduced core, which the `fast` preset builds. `docs/fast.md` draws them."""
