"""Local coordinators. Each races a group of ranks, and looks like one large worker from above."""
