"""What a box's rows are compared with. One file a background; `registry.py` lists them."""
