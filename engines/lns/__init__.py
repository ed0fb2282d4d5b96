"""Large neighbourhood search: an exact engine solves what a cube of the incumbent leaves free."""
