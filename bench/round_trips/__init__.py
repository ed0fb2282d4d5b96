"""What the field's own libraries write, read back and held against brute force."""
