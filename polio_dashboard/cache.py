"""Results shared between requests, through flask-caching."""

import hashlib
from collections.abc import Callable
from typing import TypeVar

from flask import Flask
from flask_caching import Cache

from polio_engine.transmission.catalogue import model_version

T = TypeVar("T")
_cache = Cache()


def start(server: Flask) -> None:
    """Attach the cache to the server."""
    _cache.init_app(server, {"CACHE_TYPE": "SimpleCache", "CACHE_THRESHOLD": 200, "CACHE_DEFAULT_TIMEOUT": 0})


def cached(key: tuple[object, ...], compute: Callable[[], T]) -> T:
    """The result stored under a key of plain values, or else `compute()`, which is then stored."""
    name = hashlib.sha256(repr((model_version(), key)).encode()).hexdigest()
    found = _cache.get(name)
    if found is None:
        found = compute()
        _cache.set(name, found)
    return found
