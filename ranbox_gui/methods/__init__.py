"""Ways of proposing boxes. One file a method; `registry.py` lists them."""
