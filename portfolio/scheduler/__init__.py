"""Who runs what, where and for how long. It reads the proof state, and only asks for moves."""
