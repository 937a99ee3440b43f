"""Telling the user, on standard error, that slow work is going on."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread

_EVERY_SECONDS = 4.0


@contextmanager
def waiting(activity: str) -> Iterator[Callable[[int, int], None]]:
    """Print a line every few seconds while the block runs, and nothing if it is quick.

    The block may report `(done, total)` to the function it is given.
    """
    finished, started, share = Event(), time.monotonic(), [""]

    def report(done: int, total: int) -> None:
        share[0] = f"{done} of {total}, "

    def tick() -> None:
        while not finished.wait(_EVERY_SECONDS):
            print(f"{activity}: {share[0]}{time.monotonic() - started:.0f} s", file=sys.stderr, flush=True)

    ticker = Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield report
    finally:
        finished.set()
        ticker.join()
