"""One computation of the evidence for everyone who asks, started by the first of them."""

import json
import logging
import subprocess
import sys
from contextvars import copy_context
from threading import Lock, Thread
from typing import Any

from polio_dashboard.cache import cached

_COMMAND = (sys.executable, "-m", "polio_dashboard.evidence.compute")


class Job:
    """`state` gains `share` (of the work done), `courses`, and at last `comparisons` or `failed`."""

    def __init__(self, command: tuple[str, ...] = _COMMAND) -> None:
        self._command, self._lock = command, Lock()
        self._state: dict[str, Any] | None = None

    def state(self, retry: bool = False) -> dict[str, Any]:
        """What is known so far. It returns at once, having started the work if need be."""
        with self._lock:
            if self._state is None or (retry and "failed" in self._state):
                self._state = {"share": 0.0}
                Thread(target=copy_context().run, args=(self._run,), daemon=True).start()
            return self._state

    def _run(self) -> None:
        try:
            self._state = cached(("evidence", self._command), self._compute)
        except Exception:
            logging.getLogger(__name__).exception("The evidence could not be computed")
            self._state = (self._state or {}) | {"failed": True}

    def _compute(self) -> dict[str, Any]:
        known: dict[str, Any] = {"share": 0.0}
        with subprocess.Popen(self._command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as process:
            for line in process.stdout or ():
                self._state = known = known | json.loads(line)
        if "comparisons" not in known:
            raise subprocess.CalledProcessError(process.returncode, self._command)
        return known


JOB = Job()
