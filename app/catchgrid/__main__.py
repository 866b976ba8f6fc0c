"""Where the `catchgrid` command, and `python -m catchgrid`, start."""

import sys

from catchgrid.messages import interrupted


def main() -> int:
    """Run the command line, whose imports take long enough for a Ctrl-C to fall among them."""
    try:
        from catchgrid import cli
    except KeyboardInterrupt:
        return interrupted()
    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
