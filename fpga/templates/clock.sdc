# @{mhz} MHz is the configuration's assumed clock. No vendor tool has confirmed it.
create_clock -name @{clock} -period @{period} [get_ports @{clock}]

# For a run of the core on its own. Each port leaves @{outside} ns to the logic outside, and its hold time to the
# design that it joins.
set detmatch_inputs [get_ports {@{inputs}}]
set detmatch_outputs [get_ports {@{outputs}}]
set_input_delay -clock @{clock} @{outside} $detmatch_inputs
set_output_delay -clock @{clock} @{outside} $detmatch_outputs
set_false_path -hold -from $detmatch_inputs
set_false_path -hold -to $detmatch_outputs
