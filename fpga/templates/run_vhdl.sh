    # STD=93c selects the older standard.
    ghdl -a "--std=${STD:-08}" $(cat sources.txt) detmatch_bench.vhd &&
        ghdl --elab-run "--std=${STD:-08}" detmatch_bench --ieee-asserts=disable
