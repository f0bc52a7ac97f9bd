"""The `xlcge` command, which `python -m xlcge` is too."""

import sys


def start() -> int:
    """Load the command line and run it. Ctrl+C may come before it can say anything for itself."""
    try:
        from xlcge.cli import main
    except KeyboardInterrupt:
        print("Stopped. Nothing was saved.", file=sys.stderr)
        return 130
    return main()


if __name__ == "__main__":
    sys.exit(start())
