"""The desktop application. Only this package imports Qt."""
