# Debian's ABC for SymbiYosys. It lacks the option -l of pdr.
berkeley-abc "$1" "$(printf %s "$2" | sed 's/ -v -l//')"
