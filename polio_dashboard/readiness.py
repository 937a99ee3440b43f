"""Compiling the kernels and simulating the first page's history before the server says it is ready."""

import logging
import time
from threading import Event, Thread

from polio_dashboard.cache import refreshing
from polio_dashboard.cli.progress import waiting
from polio_dashboard.models import MODELS
from polio_engine.files.comparison import Comparison

ready = Event()
finished = Event()
"""Set when the preparation has ended, even in failure."""

_log = logging.getLogger(__name__)


def prepare() -> None:
    """Run each model once. A cached result would compile nothing, and leave no history in memory."""
    started = time.monotonic()
    try:
        with waiting("Compiling the models (about a minute, the first time)") as report, refreshing():
            for done, model in enumerate(MODELS.values()):
                report(done, len(MODELS))
                model.warm_up(Comparison(model=model.key))
    except Exception:
        _log.exception("The models could not be prepared")
    else:
        ready.set()
        _log.info("Ready after %.0f s", time.monotonic() - started)
    finally:
        finished.set()


def warm_up() -> None:
    """Start, and return at once."""
    Thread(target=prepare, daemon=True).start()
