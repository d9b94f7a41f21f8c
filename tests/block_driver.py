"""Runs one block in MyHDL's simulator, a cycle at a time.

driver = Driver(delay, source=bits(8), sink=bits(8), cycles=2)
seen = driver.run([{"source": 5}, {}, {}])
assert seen[2]["sink"] == 5
"""

import myhdl

from detmatch.rtl.blocks import check_directions
from detmatch.rtl.signals import bit


class Driver:
    """Takes a block's ports and parameters. It makes `clk` and `rst` itself, and starts with one cycle of reset."""

    def __init__(self, block, **arguments):
        self._block, self._clk, self._rst = block, bit(), bit()
        shared = {"clk": self._clk, "rst": self._rst}
        self._arguments = {name: signal for name, signal in shared.items() if name in block.directions} | arguments
        pins = block.pins(self._arguments)
        self._inputs = {pin.name: pin.signal for pin in pins if not pin.output}
        self._outputs = {pin.name: pin.signal for pin in pins if pin.output}

    def run(self, cycles):
        """Each entry of `cycles` sets some inputs, by their HDL names, and they stay set.

        Returns the outputs in each of those cycles, just before the clock edge that ends it. `cycles` may also
        be a function that takes that growing list and yields the entries, to react to what it sees.
        """
        seen = []

        def tick():
            self._clk.next = True
            yield myhdl.delay(1)
            self._clk.next = False

        @myhdl.block
        def bench():
            @myhdl.instance
            def play():
                self._rst.next = True
                yield myhdl.delay(1)
                yield from tick()
                self._rst.next = False
                for changes in cycles(seen) if callable(cycles) else cycles:
                    for name, value in changes.items():
                        self._inputs[name].next = value
                    yield myhdl.delay(1)
                    seen.append({name: int(signal) for name, signal in self._outputs.items()})
                    yield from tick()
                raise myhdl.StopSimulation

            instance = self._block(**self._arguments)
            check_directions(instance)
            return instance, play

        simulation = bench()
        try:
            simulation.run_sim(quiet=1)
        finally:
            simulation.quit_sim()
        return seen
