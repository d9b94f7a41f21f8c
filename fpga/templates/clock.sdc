# @{mhz} MHz is the configuration's assumed clock. No vendor tool has confirmed it.
create_clock -name clk -period @{period} [get_ports clk]
