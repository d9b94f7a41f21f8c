"""Hardware alone: MyHDL blocks, one a file.

`lib/` knows of no core, `shell/` is what whole cores share, and each core has a folder of its own.

Blocks:

- A `@block` holds logic. A `@structure` only wires blocks together, and becomes a module that instantiates them.
- Ports come before the `*`, each annotated `In`, `Out` or `Watch`, as in `clk: In` and `write: In[Write]`. They
  are connected by keyword. The converter refuses a block whose logic contradicts its annotations.
- Signals that travel together form a `Bundle`. The fields that it lists as `REVERSED`, such as a stream's
  `tready`, run against the port's direction. A `Watch` port reads every field and drives none.
- Parameters come after the `*`. They are numbers, tuples or small frozen dataclasses of what the block
  needs, and never the configuration. Instances with equal parameters and widths share one HDL module.
- The docstring says what the ports mean, and gives `Latency:` and `Throughput:`.

Timing:

- All state changes on the rising edge of `clk`. `rst` is synchronous and active high, and clears control
  state only. Only `shell/axi/crossing/` has a second clock.
- A latency of N means that an input present in cycle t shows at the output in cycle t + N.
- A stream word moves in a cycle in which `tvalid` and `tready` are both high. A source keeps its word
  until then, and never waits for `tready` before raising `tvalid`.
"""
