# The paths between aclk and axis_aclk in detmatch_axi, for Quartus. No vendor tool has read this file.
# set_clock_groups or set_false_path between the two clocks would override it.
# This is the shorter of the two assumed periods. Lower it if either of your clocks is faster.
set detmatch_period @{period}

# Each such path starts in one end of the crossing, and stops in the other. End 0 is on aclk.
set detmatch_end_0 [get_keepers {*u_crossing_end_0|*}]
set detmatch_end_1 [get_keepers {*u_crossing_end_1|*}]
set detmatch_sampled_0 [get_keepers {*u_crossing_end_0|*sampled*}]
set detmatch_sampled_1 [get_keepers {*u_crossing_end_1|*sampled*}]

# A word must arrive before the count that announces it has passed its synchroniser.
set_max_delay -from $detmatch_end_0 -to $detmatch_end_1 $detmatch_period
set_max_delay -from $detmatch_end_1 -to $detmatch_end_0 $detmatch_period

# Hold times mean nothing between unrelated clocks. A false path could also cut the check of skew below.
set_min_delay -from $detmatch_end_0 -to $detmatch_end_1 -100
set_min_delay -from $detmatch_end_1 -to $detmatch_end_0 -100

# The steps of a count in Gray code must arrive in order.
set_max_skew -from $detmatch_end_0 -to $detmatch_sampled_1 $detmatch_period
set_max_skew -from $detmatch_end_1 -to $detmatch_sampled_0 $detmatch_period
