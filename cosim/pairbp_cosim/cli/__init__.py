"""The subcommands that need the RTL."""
