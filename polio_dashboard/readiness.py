"""Compiling the kernels and simulating the first page's history before the server says it is ready."""

import logging
from threading import Event, Thread

from polio_dashboard.cli.progress import waiting
from polio_dashboard.models import MODELS
from polio_engine.files.comparison import Comparison

ready = Event()


def _warm() -> None:
    try:
        with waiting("Compiling the models (first start only, about a minute)"):
            for model in MODELS.values():
                model.warm_up(Comparison(model=model.key))
    except Exception:
        logging.getLogger(__name__).exception("The models could not be prepared")
    else:
        ready.set()


def warm_up() -> None:
    """Start, and return at once."""
    Thread(target=_warm, daemon=True).start()
