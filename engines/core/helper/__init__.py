"""The helper of a core-guided search on another worker."""
