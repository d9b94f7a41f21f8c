# Compiles detmatch_top with virtual pins. This script has not been run in Quartus.
#   quartus_sh -t scripts/quartus.tcl DEVICE
package require ::quartus::project
package require ::quartus::flow
set bundle [file dirname [file dirname [file normalize [info script]]]]
set device 10AX115S2F45I1SG
if {[info exists argv] && [llength $argv] > 0} { set device [lindex $argv 0] }

project_new detmatch -overwrite
set_global_assignment -name DEVICE $device
set_global_assignment -name TOP_LEVEL_ENTITY detmatch_top
set_global_assignment -name SEARCH_PATH [file join $bundle hdl]
set_global_assignment -name SDC_FILE [file join $bundle constraints detmatch.sdc]
set listing [open [file join $bundle sources.txt]]
foreach source [split [string trim [read $listing]] "\n"] {
    set_global_assignment -name @{kind} [file join $bundle $source]
}
close $listing
foreach ports {s_axi* m_axis_* rst} { set_instance_assignment -name VIRTUAL_PIN ON -to $ports }

execute_flow -compile
project_close
