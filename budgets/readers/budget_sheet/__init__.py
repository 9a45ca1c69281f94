"""A lab's own budget sheet: its layout, its rows, and whether its figures follow from them."""
