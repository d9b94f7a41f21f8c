"""Runs import-linter on the package as the wheel lays it out, which an editable install hides.

python scripts/check_imports.py FOLDER, where FOLDER holds `detmatch`.
"""

import sys
from importlib.machinery import PathFinder

from importlinter.cli import lint_imports

sys.path.insert(0, sys.argv[1])
sys.meta_path.insert(0, PathFinder)
sys.exit(lint_imports(no_cache=True, no_logo=True))
