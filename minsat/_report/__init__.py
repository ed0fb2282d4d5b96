"""A result as one HTML page that needs no network. `charts` alone needs matplotlib."""
