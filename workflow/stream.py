"""A source read on a thread of its own, so that slow analysis or a slow disk never overflows the device."""

import queue
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Self

from daq.source import Block, Source

# About 10 s of signal: what bounds the memory.
_MOST_BLOCKS = 100
_POLL_S = 0.05


class Stream:
    """Opens on entry, and raises the source's own errors, in order, from its iterator."""

    source: Source

    def __init__(self, opener: Callable[[], Source], cancelled: Callable[[], bool]) -> None:
        self._opener, self._cancelled = opener, cancelled
        self._items: queue.Queue[Source | Block | Exception | None] = queue.Queue(_MOST_BLOCKS)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._read, name="source")

    def __enter__(self) -> Self:
        self._thread.start()
        try:
            opened = self._items.get()
        except BaseException:
            self.__exit__()
            raise
        if isinstance(opened, Exception):
            raise opened
        assert isinstance(opened, Source)
        self.source = opened
        return self

    def __exit__(self, *exception: object) -> None:
        self._closing.set()
        self._thread.join()

    def __iter__(self) -> Iterator[Block]:
        """Until the source ends or the caller cancels."""
        while not self._cancelled():
            with suppress(queue.Empty):
                item = self._items.get(timeout=_POLL_S)
                if isinstance(item, Exception):
                    raise item
                if not isinstance(item, Block):
                    return
                yield item

    def _read(self) -> None:
        try:
            with self._opener() as source:
                self._put(source)
                for block in source:
                    if not self._put(block):
                        return
            self._put(None)
        except Exception as error:
            self._put(error)

    def _put(self, item: Source | Block | Exception | None) -> bool:
        while not self._closing.is_set() and threading.main_thread().is_alive():
            with suppress(queue.Full):
                self._items.put(item, timeout=_POLL_S)
                return True
        return False
