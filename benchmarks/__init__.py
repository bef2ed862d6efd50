"""Measurements that the documentation quotes. Run each as `python -m benchmarks.NAME`."""
