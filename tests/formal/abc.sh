# Debian's ABC for SymbiYosys. It lacks the option -l of pdr, and starts no new line at the end of a trace.
berkeley-abc "$1" "$(printf %s "$2" | sed 's/ -v -l//')"
sed -i 's/# DONE/\n&/' engine_0/trace.aiw 2>/dev/null || true
