# Synthesises, places and routes detmatch_top out of context. This script has not been run in Vivado.
#   vivado -mode batch -source scripts/vivado.tcl -tclargs PART
set bundle [file dirname [file dirname [file normalize [info script]]]]
set part xczu28dr-ffvg1517-2-e
if {[info exists argv] && [llength $argv] > 0} { set part [lindex $argv 0] }

set listing [open [file join $bundle sources.txt]]
foreach source [split [string trim [read $listing]] "\n"] {
    @{read} [list [file join $bundle $source]]
}
close $listing
foreach contents [glob -nocomplain -directory [file join $bundle hdl] *.mem] { read_mem [list $contents] }
read_xdc -mode out_of_context [list [file join $bundle constraints detmatch.xdc]]

synth_design -top detmatch_top -part $part -mode out_of_context
opt_design
place_design
route_design
report_utilization -hierarchical -file utilisation.rpt
report_timing_summary -file timing.rpt
write_checkpoint -force detmatch_top.dcp
