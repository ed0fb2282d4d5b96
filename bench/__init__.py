"""Measurements. Run each from the project's root, as `python -m bench.NAME`, on an idle machine."""
