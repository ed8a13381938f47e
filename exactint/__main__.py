"""`python -m exactint` is the command line."""

import sys

from exactint.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
