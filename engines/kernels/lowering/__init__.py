"""What teaches numba the kernel subset. Only the compiling process imports this."""
