"""The subcommands of pylm."""
