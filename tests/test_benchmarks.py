import pkgutil
from importlib import import_module

import benchmarks


def test_every_benchmark_imports():
    names = [module.name for module in pkgutil.walk_packages(benchmarks.__path__, "benchmarks.")]
    assert len([import_module(name) for name in names]) > 20
