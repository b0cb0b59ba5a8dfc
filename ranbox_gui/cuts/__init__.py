"""A cut, a box, and how other languages spell them."""
