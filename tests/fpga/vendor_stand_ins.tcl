# Runs a script with stand-ins for the vendors' commands, and prints each call with tabs between its words.
#   tclsh vendor_stand_ins.tcl SCRIPT ARGUMENT...
# The variables SETUP, HOLD, PERIOD and BUSES of the environment set what the tool reports.
# Any other command is an error.
proc stand_in {name {answer {}}} {
    namespace eval ::[namespace qualifiers $name] {}
    proc ::$name args "puts \[join \[linsert \$args 0 $name\] \\t\]\n$answer"
}

foreach name {
    set_msg_config read_vhdl read_verilog read_mem synth_design opt_design place_design route_design
    report_utilization report_timing_summary write_checkpoint create_project set_property add_files
    update_compile_order close_project ipx::package_project ipx::associate_bus_interfaces ipx::create_xgui_files
    ipx::update_checksums ipx::check_integrity ipx::save_core project_new set_instance_assignment execute_flow
    project_close create_clock set_input_delay set_output_delay set_false_path set_max_delay set_min_delay
    set_bus_skew set_max_skew
} { stand_in $name }
foreach name {current_project current_fileset ipx::current_core} { stand_in $name {return object} }
foreach name {get_ports get_clocks get_keepers} { stand_in $name {lindex $args end} }
stand_in get_cells {lindex $args end end}
stand_in get_part_info {list {Arria 10}}
stand_in get_timing_paths {string toupper [string range [lindex $args 0] 1 end]}
stand_in get_property {set ::env([lindex $args 1])}
stand_in ipx::get_bus_interfaces {lsearch -inline $::env(BUSES) [lindex $args 0]}
stand_in read_xdc {source [lindex $args end 0]}
stand_in set_global_assignment {if {[lindex $args 1] eq "SDC_FILE"} { source [lindex $args 2] }}
foreach name {project device flow} { package provide ::quartus::$name 1.0 }

set script [lindex $argv 0]
set argv [lrange $argv 1 end]
source $script
