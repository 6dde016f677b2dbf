"""Make the imports at the start of a command quicker."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any


@contextmanager
def lasting_imports() -> Iterator[None]:
    """Pause the collector, and then exempt every object so far, since modules last to the end."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def postponed(name: str) -> Iterator[None]:
    """Let the imports within pass over this submodule, which is still loaded if they use it.

    Pyomo imports `numpy.testing` only for the sake of its own tests, in 4% of a large solve's time.
    """
    if name in sys.modules:
        yield
        return
    stand_in = _StandIn(name)
    stand_in.enter()
    try:
        yield
    finally:
        stand_in.leave()


class _StandIn(ModuleType):
    """Takes a submodule's place until one of its attributes is asked for."""

    def enter(self) -> None:
        package, _, child = self.__name__.rpartition(".")
        setattr(import_module(package), child, self)
        sys.modules[self.__name__] = self

    def leave(self) -> None:
        if sys.modules.get(self.__name__) is self:
            package, _, child = self.__name__.rpartition(".")
            delattr(sys.modules[package], child)
            del sys.modules[self.__name__]

    def __getattr__(self, attribute: str) -> Any:
        self.leave()
        return getattr(import_module(self.__name__), attribute)
