from importlib import metadata

from ranbox_gui.kernels.cache import cache_folder


def test_another_numba_gets_another_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    before, version = cache_folder.__wrapped__(), metadata.version
    monkeypatch.setattr(metadata, "version", lambda name: "99" if name == "numba" else version(name))
    assert cache_folder.__wrapped__() != before
