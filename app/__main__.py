"""`python -m detmatch`."""

import sys

from detmatch.cli import main

if __name__ == "__main__":
    sys.exit(main())
