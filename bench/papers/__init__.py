"""The papers' experiments on our engines, each as `python -m bench.papers.NAME`."""
