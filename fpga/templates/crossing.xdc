# The paths between aclk and axis_aclk in detmatch_axi. No vendor tool has read this file.
# In your own design, read it after your clocks, for implementation only, and with SCOPED_TO_REF set to detmatch_axi.
# set_clock_groups or set_false_path between the two clocks would override it.
set detmatch_period [get_property -min PERIOD [get_clocks -of_objects [get_ports {aclk axis_aclk}]]]

# Each such path starts in one end of the crossing, and stops in the other. End 0 is on aclk.
set detmatch_end_0 [get_cells -hierarchical -filter {IS_SEQUENTIAL && NAME =~ *u_crossing_end_0/*}]
set detmatch_end_1 [get_cells -hierarchical -filter {IS_SEQUENTIAL && NAME =~ *u_crossing_end_1/*}]
set detmatch_sampled_0 [get_cells -hierarchical -filter {IS_SEQUENTIAL && NAME =~ *u_crossing_end_0/*sampled*}]
set detmatch_sampled_1 [get_cells -hierarchical -filter {IS_SEQUENTIAL && NAME =~ *u_crossing_end_1/*sampled*}]

# A word must arrive before the count that announces it has passed its synchroniser.
set_max_delay -datapath_only -from $detmatch_end_0 -to $detmatch_end_1 $detmatch_period
set_max_delay -datapath_only -from $detmatch_end_1 -to $detmatch_end_0 $detmatch_period

# The steps of a count in Gray code must arrive in order.
set_bus_skew -from $detmatch_end_0 -to $detmatch_sampled_1 $detmatch_period
set_bus_skew -from $detmatch_end_1 -to $detmatch_sampled_0 $detmatch_period
