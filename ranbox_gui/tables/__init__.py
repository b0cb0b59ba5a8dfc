"""Tables: their columns and roles, readers, and simulated examples."""
