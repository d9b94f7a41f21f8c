# Compiles a top with virtual pins. This script has not been run in Quartus.
#   quartus_sh -t scripts/quartus.tcl [DEVICE [TOP]]
package require ::quartus::project
package require ::quartus::device
package require ::quartus::flow
source [file join [file dirname [file normalize [info script]]] bundle.tcl]
set device [argument 0 10AX115S2F45I1SG]
set top [argument 1 detmatch_top]
set constraints [constraints_of $top sdc]

project_new detmatch -overwrite
set_global_assignment -name FAMILY [join [get_part_info -family $device]]
set_global_assignment -name DEVICE $device
set_global_assignment -name TOP_LEVEL_ENTITY $top
# Registers must start at zero, so that none writes to the tables before the first reset.
set_global_assignment -name ALLOW_POWER_UP_DONT_CARE OFF
set_global_assignment -name SEARCH_PATH [file join $bundle hdl]
set_global_assignment -name SDC_FILE $constraints
foreach source $sources { set_global_assignment -name @{kind} $source }
set lone_ports [expr {$top eq "detmatch_top" ? "rst" : "aresetn irq"}]
foreach ports [concat s_axi* m_axis_* $lone_ports] { set_instance_assignment -name VIRTUAL_PIN ON -to $ports }

execute_flow -compile
project_close
