"""Random 0-1 models, written by the libraries of the field and read back."""
