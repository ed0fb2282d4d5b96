"""Fitting the race's prior on one set of files, and checking it on another."""
