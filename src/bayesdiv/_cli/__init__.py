"""The `bayesdiv` command."""
