"""Hardware alone: MyHDL blocks, one a file.

Conventions for every block:

- Ports are positional arguments and parameters are keyword arguments.
- All state changes on the rising edge of `clk`. `rst` is synchronous and active high, and clears control
  state only.
- A latency of N means that an input present in cycle t shows at the output in cycle t + N.
- A stream word moves in a cycle in which `tvalid` and `tready` are both high. A source keeps its word
  until then, and never waits for `tready` before raising `tvalid`.
"""
