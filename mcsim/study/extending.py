"""Implement `extends`, with which a spec starts from another spec."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mcsim.base import limits
from mcsim.base.errors import Keys
from mcsim.base.text import on_disk
from mcsim.study.size import check_size
from mcsim.study.source import Source, read_spec


def _merged(base: dict[str, Any], own: dict[str, Any], keys: Keys, replaced: set[Keys]) -> dict[str, Any]:
    """Merge a spec into its base. Mappings merge by key, a null removes an entry, and any other value replaces it."""
    merged = dict(base)
    for key, value in own.items():
        if isinstance(value, dict) and isinstance(base.get(key), dict):
            merged[key] = _merged(base[key], value, (*keys, key), replaced)
            continue
        replaced.add((*keys, key))
        if value is None:
            merged.pop(key, None)  # The base may have removed it already.
        else:
            merged[key] = value
    return merged


def _move_paths(spec: dict[str, Any], folder: str) -> None:
    """Rewrite the spec's file names, so that they are relative to the folder of the spec that extends it."""

    def moved(name: Any, keys: Sequence[str] = ()) -> Any:
        """Put the folder before a file name. If the name is inside a factor's level, `keys` lead to it."""
        if isinstance(name, list):
            return [moved(one, keys) for one in name]
        if keys and isinstance(name, dict) and keys[0] in name:
            return name | {keys[0]: moved(name[keys[0]], keys[1:])}
        return os.path.join(folder, name) if isinstance(name, str) and not keys else name

    if plugins := spec.get("plugins"):
        plugins = plugins if isinstance(plugins, list) else [plugins]
        spec["plugins"] = [moved(name) if str(name).lower().endswith(".py") else name for name in plugins]
    mappings = {key: value for key, value in spec.items() if isinstance(value, dict)}
    dgps, factors = mappings.get("dgps", {}), mappings.get("factors", {})
    files = [part for part in (spec.get("published"), *dgps.values()) if isinstance(part, dict) and "file" in part]
    for reference in {part["file"][1:] for part in files if str(part["file"]).startswith("$")}:
        factor, *keys = [reference] if reference in factors else reference.split(".")
        if factor in factors:
            factors[factor] = moved(factors[factor], keys)
    for part in files:
        if not str(part["file"]).startswith("$"):
            part["file"] = moved(part["file"])


def extended(spec: dict[str, Any], source: Source, chain: tuple[Path, ...] = ()) -> tuple[dict[str, Any], Source]:
    """Return the merged spec, and the file and line of each value. `chain` holds the files that extend this one."""
    check_size(spec, source)
    own = dict(spec)
    if (name := own.pop("extends", None)) is None:
        return own, source
    if not isinstance(name, str | os.PathLike):
        raise source.error(("extends",), "should be the name of one file")
    path = source.folder / on_disk(str(name))
    if not os.path.isfile(path):
        raise source.error(("extends",), f"{path} is not a file")
    if path.resolve() in chain:
        raise source.error(("extends",), f"{name} itself extends this spec, which makes a cycle")
    if len(chain) >= limits.SPEC_FILES:
        raise source.error(("extends",), f"makes a chain of more than the limit of {limits.SPEC_FILES} files")
    base, base_source = extended(*read_spec(path), (*chain, path.resolve()))
    base.pop("name", None)  # With the same name, this spec would overwrite the results of its base.
    if folder := os.path.dirname(name):
        _move_paths(base, folder)
    replaced: set[Keys] = set()
    whole = _merged(base, own, (), replaced)
    inherited = {
        keys: place
        for keys, place in base_source.places.items()
        if not any(keys[:length] in replaced for length in range(1, len(keys) + 1))
    }
    whole_source = Source(source.label, source.folder, inherited | source.places)
    check_size(whole, whole_source)
    return whole, whole_source
