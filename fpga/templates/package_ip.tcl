# Packages detmatch_axi as IP in FOLDER, to be added to a project's IP repositories.
# This script has not been run in Vivado.
#   vivado -mode batch -source scripts/package_ip.tcl -tclargs [PART [FOLDER]]
source [file join [file dirname [file normalize [info script]]] bundle.tcl]
set part [argument 0 xczu28dr-ffvg1517-2-e]
set folder [file normalize [argument 1 detmatch_ip]]
# The block design defines the clocks, so the IP has constraints only if it has two, for the paths between them.
set crossings {}
foreach name {@{crossings}} { lappend crossings [present $name] }

create_project -force detmatch_packaging detmatch_packaging -part $part
set_property target_language @{language} [current_project]
add_files -norecurse [concat $sources $memories]
set_property top detmatch_axi [current_fileset]
update_compile_order -fileset sources_1
foreach crossing $crossings {
    set added [add_files -fileset constrs_1 -norecurse [list $crossing]]
    set_property PROCESSING_ORDER LATE $added
    set_property USED_IN_SYNTHESIS false $added
}

# The ports' attributes give the buses.
ipx::package_project -root_dir $folder -vendor detmatch -library user -taxonomy /UserIP -import_files -force
set core [ipx::current_core]
set_property display_name {detmatch decoder} $core
set_property description {Minimum-weight perfect matching decoder by minimum-weight matching} $core
foreach {bus clock} {@{clocks}} {
    if {[llength [ipx::get_bus_interfaces $bus -of_objects $core]] == 0} {
        error "Vivado found no bus $bus. Check the attributes of the ports of detmatch_axi."
    }
    ipx::associate_bus_interfaces -busif $bus -clock $clock $core
}
ipx::create_xgui_files $core
ipx::update_checksums $core
ipx::check_integrity $core
ipx::save_core $core
close_project
