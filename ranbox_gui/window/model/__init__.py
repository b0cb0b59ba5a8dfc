"""What the window holds, and the work that changes it. No widgets."""
