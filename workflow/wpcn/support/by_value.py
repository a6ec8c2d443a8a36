"""Send a user's functions to worker processes as they are here and now."""

import functools
import inspect
import site
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import ModuleType

import numpy as np


@contextmanager
def sent_by_value(functions: Iterable[object]) -> Iterator[None]:
    """Have cloudpickle send these `functions` whole, with the globals that they read.

    It does so anyway for lambdas, scripts and notebooks. Of a function in a module it sends only
    the name, and a worker would import the module afresh, or keep an older version of it.
    """
    import cloudpickle

    with ExitStack() as stack:
        for module in set(map(_own_module, functions)) - {None}:
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


def _own_module(function: object) -> ModuleType | None:
    """Return the module that defines a function, unless it is an installed library's."""
    while isinstance(function, functools.partial | np.vectorize):
        function = function.func if isinstance(function, functools.partial) else function.pyfunc
    module = inspect.getmodule(function)
    if not (file := getattr(module, "__file__", None)):
        return None
    libraries = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    libraries.append(str(Path(__file__).parents[1]))
    installed = any(Path(file).is_relative_to(each) for each in libraries)
    return None if installed else module
