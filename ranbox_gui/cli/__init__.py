"""The `ranbox` command, one file for each subcommand."""
