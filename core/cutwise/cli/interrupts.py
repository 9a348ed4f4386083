"""Ctrl-C that ends a search, but never a line of output."""

import signal
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import Self, TypeVar

T = TypeVar("T")


class Interruption:
    """Within the block, Ctrl-C only ends the iterator under `watch`. A second one gets through."""

    def __init__(self) -> None:
        self.pressed = self._searching = False
        self._ours = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )

    def __enter__(self) -> Self:
        if self._ours:
            signal.signal(signal.SIGINT, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        if self._ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _handle(self, *_: object) -> None:
        again, self.pressed = self.pressed, True
        if again or self._searching:
            raise KeyboardInterrupt

    def watch(self, items: Iterator[T]) -> Iterator[T]:
        with suppress(KeyboardInterrupt, StopIteration):
            while True:
                try:
                    self._searching = True
                    if self.pressed:
                        return
                    item = next(items)
                except KeyboardInterrupt:
                    self.pressed = True
                    raise
                finally:
                    self._searching = False
                yield item
