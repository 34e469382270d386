"""The subcommands of `teiurs`."""
