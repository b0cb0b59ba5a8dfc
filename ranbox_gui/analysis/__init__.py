"""The `.ranbox` file, and its migrations."""
