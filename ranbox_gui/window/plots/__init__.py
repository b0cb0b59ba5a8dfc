"""The linked plots of the current box."""
