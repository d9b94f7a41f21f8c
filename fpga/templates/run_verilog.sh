    find hdl -name '*.mem' -exec cp {} . \; &&
        iverilog -s detmatch_bench -o bench.vvp $(cat sources.txt) detmatch_bench.v &&
        vvp -n bench.vvp
