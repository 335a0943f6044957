"""Capture the functions that are written in a notebook or script, and passed to mcsim as objects."""

import io
import random
import sys
import uuid
from collections.abc import Callable
from operator import attrgetter
from typing import Any

import cloudpickle
import numpy as np

from mcsim.base.errors import Invalid
from mcsim.plugins.fingerprint import Fingerprint, fixed_signatures, is_users_own
from mcsim.plugins.marks import MARK
from mcsim.plugins.sources import Code


def _compiled_afresh(function: Callable[..., Any], signatures: Any, options: dict[str, Any]) -> Any:
    """Rebuild a numba function when it is unpickled."""
    import numba

    return numba.jit(signatures, **options)(function)


class _Pickler(cloudpickle.Pickler):
    """This pickler has its own rules for two kinds of object, whose usual pickles would give wrong numbers."""

    def reducer_override(self, value: Any) -> Any:
        # `from numpy.random import normal` gives a method of the global generator. mcsim could not seed a copy of that.
        for module in (np.random, random):
            if value is module.random.__self__:
                return attrgetter("random.__self__"), (module,)
        # numba's own pickle gives back code that it has compiled before, with the old values of its globals in it.
        if hasattr(type(value), "nopython_signatures"):
            options = value.targetoptions | {"locals": value.locals}
            return _compiled_afresh, (value.py_func, fixed_signatures(value), options)
        return super().reducer_override(value)


def code_of(function: Callable[..., Any]) -> Code:
    """Return a copy of the function as it is now, with the user's own modules inside, so no worker imports them."""
    name, mark = getattr(function, "__name__", repr(function)), getattr(function, MARK, None)
    if mark is None:
        raise Invalid(f"{name} is not marked; put @mcsim.dgp, .estimator, .statistic or .measure above it")
    fingerprint = Fingerprint()
    try:
        fingerprint.add((name, tuple(mark), function))
    except Exception as error:  # Only cloudpickle decides what can be sent.
        fingerprint.doubts.append(f"what it uses could not all be examined ({type(error).__name__})")
    reached = fingerprint.modules - {"__main__", *cloudpickle.list_registry_pickle_by_value()}
    by_value = [sys.modules[one] for one in reached if one in sys.modules and is_users_own(one)]
    try:
        for module in by_value:
            cloudpickle.register_pickle_by_value(module)
        _Pickler(pickled := io.BytesIO()).dump((function, mark))
    except Exception as error:
        raise Invalid(f"{name} uses something that cannot be sent to workers: {error}") from None
    finally:
        for module in by_value:
            cloudpickle.unregister_pickle_by_value(module)
    if not fingerprint.doubts:
        return Code(name, fingerprint.hash.hexdigest(), pickled=pickled.getvalue())
    doubt = f"The results of {name} are computed afresh in every run, because {fingerprint.doubts[0]}"
    return Code(name, uuid.uuid4().hex, pickled=pickled.getvalue(), doubt=doubt)
