"""What the rest of the plugin knows of the engine."""

from __future__ import annotations

import threading
from typing import Any, Callable, Protocol

from ..errors import Cancelled


class Control:
    """Carries progress out of a piece of work, and the wish to cancel into it."""

    def __init__(
        self,
        progress: Callable[[str, float], None] = lambda stage, done: None,
        is_cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        self.progress = progress
        self._is_cancelled = is_cancelled
        self._cancelled = threading.Event()

    def cancel(self) -> None:
        self._cancelled.set()

    def raise_if_cancelled(self) -> None:
        if self._cancelled.is_set() or self._is_cancelled():
            raise Cancelled


class Engine(Protocol):
    def call(self, method: str, control: Control, **params: Any) -> Any:
        """Do what the method of that name in corridor_risk.worker.methods does.

        Blocks, so never call it on the main thread. Raises Failure or Cancelled.
        """

    def close(self) -> None:
        """Stop all work and give back what it held."""
