"""`python -m catchgrid` is the `catchgrid` command."""

import sys

from catchgrid.cli import main

if __name__ == "__main__":
    sys.exit(main())
