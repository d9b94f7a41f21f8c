# What the other scripts share: the export's files, checked to be there, and the scripts' arguments.
set bundle [file dirname [file dirname [file normalize [info script]]]]

proc argument {position default} {
    if {[info exists ::argv] && [llength $::argv] > $position} { return [lindex $::argv $position] }
    return $default
}

# A tool may only warn about a memory file that it cannot open, and leave the tables at zero.
proc present {name} {
    set path [file join $::bundle $name]
    if {![file isfile $path] || [file size $path] == 0} { error "$path is missing or empty. Export the core again." }
    return $path
}

proc constraints_of {top suffix} {
    set tops {@{tops}}
    if {$top ni $tops} { error "There is no top named $top. Choose from: $tops." }
    return [present constraints/[string map {_top {}} $top].$suffix]
}

set sources {}
set listing [open [present sources.txt]]
foreach name [regexp -all -inline {\S+} [read $listing]] { lappend sources [present $name] }
close $listing
set memories {}
foreach name {@{memories}} { lappend memories [present hdl/$name] }
