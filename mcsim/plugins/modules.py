"""Run a plug-in's file, and let it import its *neighbours*, which are the modules in the same folder.

A neighbour is run from the text that was read with the plug-in, so a worker needs no copy of its file.
"""

import linecache
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from mcsim import kernels
from mcsim.plugins.sources import Code, File


def _execute(file: File, module: ModuleType) -> None:
    """Run a file's text in a module."""
    module.__file__ = file.path
    # Tracebacks then quote the text that ran, even on a worker that has no such file.
    linecache.cache[file.path] = (len(file.text), None, file.text.splitlines(True), file.path)
    exec(compile(file.text, file.path, "exec", dont_inherit=True), vars(module))


class Modules(Loader):
    """This finds and loads a plug-in's neighbours for Python's import system.

    They can be imported only while their plug-in runs, so no other version or study ever gets them.
    """

    def __init__(self, code: Code) -> None:
        self.code, self.files = code, dict(code.neighbours)
        self.imported: dict[str, ModuleType] = {}
        text = "".join([code.text or "", *(file.text for file in self.files.values())])
        self._caches_kernels = "numba" in text and "cache" in text

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in self.files:
            return None
        file = Path(self.files[name].path)
        spec = ModuleSpec(name, self, origin=str(file))
        if file.name == "__init__.py":
            spec.submodule_search_locations = [str(file.parent)]
        return spec

    def exec_module(self, module: ModuleType) -> None:
        _execute(self.files[module.__name__], module)

    def _take_out(self) -> dict[str, ModuleType]:
        """Remove the modules that have a neighbour's name from `sys.modules`, and return them."""
        return {name: sys.modules.pop(name) for name in self.files if name in sys.modules}

    @contextmanager
    def _own_kernel_cache(self) -> Iterator[None]:
        """Give this version of the code its own folder in numba's cache.

        numba looks only at a function's own file, and would otherwise use code from before an edit to a neighbour.
        """
        if not self._caches_kernels:
            yield
            return
        import numba

        root = kernels.jit.CACHE or Path(tempfile.mkdtemp())
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(root / f"plugin-{self.code.digest[:16]}")
        try:
            yield
        finally:
            numba.config.CACHE_DIR = usual

    @contextmanager
    def importable(self) -> Iterator[None]:
        """Make the neighbours importable inside the block, and hide any other modules of the same names."""
        hidden = self._take_out()
        sys.modules.update(self.imported)
        sys.meta_path.insert(0, self)
        try:
            with self._own_kernel_cache():
                yield
        finally:
            sys.meta_path.remove(self)
            self.imported = self._take_out()
            sys.modules.update(hidden)

    def run(self) -> ModuleType:
        """Run the plug-in's own file, and return it as a module."""
        module = ModuleType(f"mcsim_plugin_{self.code.digest[:16]}")
        sys.modules[module.__name__] = module
        with self.importable():
            _execute(File(self.code.origin, self.code.text or ""), module)
        return module
