"""`python -m bayesdiv` is the `bayesdiv` command."""

from bayesdiv._cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
