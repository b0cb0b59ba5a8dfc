from importlib import metadata

import pytest
from llvmlite import binding

from ranbox_gui.kernels import cache
from ranbox_gui.kernels.cache import cache_folder


def test_another_numba_gets_another_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    before, version = cache_folder.__wrapped__(), metadata.version
    monkeypatch.setattr(metadata, "version", lambda name: "99" if name == "numba" else version(name))
    assert cache_folder.__wrapped__() != before


@pytest.mark.parametrize("differs", ["name", "features", "setting"])
def test_what_one_processor_compiled_is_not_taken_for_anothers(tmp_path, monkeypatch, differs):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "cache_folder", cache_folder.__wrapped__)
    cache.mark_compiled("grow")
    with monkeypatch.context() as other:
        if differs == "name":
            other.setattr(binding, "get_host_cpu_name", lambda: "another")
        elif differs == "features":
            other.setattr(binding, "get_host_cpu_features", lambda: binding.FeatureMap(another=True))
        else:
            other.setenv("NUMBA_CPU_NAME", "another")
        assert cache.needs_compiling("grow")
    assert not cache.needs_compiling("grow")
