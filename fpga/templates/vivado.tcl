# Synthesises, places and routes a top out of context. It fails on a missing memory file, and on negative slack.
# This script has not been run in Vivado.
#   vivado -mode batch -source scripts/vivado.tcl -tclargs [PART [TOP]]
source [file join [file dirname [file normalize [info script]]] bundle.tcl]
set part [argument 0 xczu28dr-ffvg1517-2-e]
set top [argument 1 detmatch_top]
set constraints [constraints_of $top xdc]

set_msg_config -id {Synth 8-4445} -new_severity ERROR
foreach source $sources { @{read} [list $source] }
foreach contents $memories { read_mem [list $contents] }
read_xdc -mode out_of_context [list $constraints]

synth_design -top $top -part $part -mode out_of_context
opt_design
place_design
route_design
report_utilization -hierarchical -file utilisation.rpt
report_timing_summary -file timing.rpt
write_checkpoint -force $top.dcp

foreach check {setup hold} {
    set worst [get_timing_paths -$check -max_paths 1]
    if {[llength $worst] == 0} { error "No path was timed. Check $constraints." }
    set slack [get_property SLACK $worst]
    if {![string is double -strict $slack] || $slack < 0} {
        error "The $check slack is $slack ns. See timing.rpt, or export again with a lower clock_mhz."
    }
}
