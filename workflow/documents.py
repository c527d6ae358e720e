"""TOML files that people also edit: a save keeps their comments and spelling, and is all or nothing."""

import errno
import os
import re
import time
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from daq.errors import FileError
from daq.files.decode import read_text
from workflow.errors import JobError, SaveError

_INLINE = {"weights", "readings", "u95", "unrecorded", "rpm", "setup", "before", "after"}
_ONE_A_LINE = {"coefficients", "levels"}


def read(path: Path) -> tuple[str, dict[str, Any]]:
    """The file's text and its tables."""
    try:
        text = read_text(path)
    except FileError as error:
        raise JobError(str(error)) from None
    try:
        return text, tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        curly = ' Use straight quotes ("), not curly ones.' if any(c in text for c in "“”„‘’") else ""
        raise JobError(
            f'{path}: this is not valid TOML: {error}. Text goes in quotes, as in radius = "400 mm", and so '
            f"does a number with a decimal comma; write / in paths.{curly}"
        ) from None


def rewritten(text: str, old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    """`text`, which means `old`, with only the keys changed that make it mean `new`."""
    import tomlkit

    document = tomlkit.parse(text)
    _merge(document, old, new, "")
    return re.sub(r"(?m)^([^#\n]*\})\n(?=\[)", r"\1\n\n", tomlkit.dumps(document))


def write(path: Path, text: str | bytes) -> None:
    """Synced to the disk, and whole or not at all, whenever the process or the power dies."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(text.encode("utf-8", "replace") if isinstance(text, str) else text)
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise cannot_save(path, error) from None
    # Windows cannot open a folder to sync it, and journals the rename by itself.
    with suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def cannot_save(path: Path, error: OSError) -> SaveError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return SaveError(f"{path}: the disk is full. Free some space, or save to another drive.")
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return SaveError(f"{path}: it is read-only, or open in another program. Save to another folder.")
    return SaveError(f"{path}: it cannot be written ({error.strerror or error}). Save to another folder.")


def _replace(draft: Path, path: Path) -> None:
    # On Windows a virus scanner or a search indexer may hold the file for a moment.
    for _ in range(10):
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(0.05)
    draft.replace(path)


def _merge(table: Any, old: Mapping[str, Any], new: Mapping[str, Any], name: str) -> None:
    for key in old.keys() - new.keys():
        if isinstance(old[key], dict) and key in table and name == "":
            _merge(table[key], old[key], {}, key)  # an emptied section may still hold comments
        else:
            table.pop(key, None)
    for key, value in new.items():
        before = old.get(key)
        if key not in table:
            table[key] = _item(key, value, name, inline=_is_inline(table))
        elif value == before:
            continue
        elif isinstance(value, dict) and isinstance(table[key], Mapping):
            _merge(table[key], before or {}, value, key)
        elif key in ("runs", "history") and len(value) >= len(before or []) == len(table[key]):
            for index, row in enumerate(value):
                if index < len(table[key]):
                    _merge(table[key][index], (before or [])[index], row, key)
                else:
                    table[key].append(_item("", row, key, inline=not hasattr(table[key], "body")))
        else:
            table[key] = _item(key, value, name, inline=_is_inline(table))


def _is_inline(table: object) -> bool:
    from tomlkit.items import InlineTable

    return isinstance(table, InlineTable)


def _item(key: str, value: Any, parent: str, *, inline: bool) -> Any:
    import tomlkit

    if isinstance(value, dict):
        named = parent in ("planes", "sensors", "conditions")
        inline = inline or (key in _INLINE and parent != "" and not named) or parent in _ONE_A_LINE
        table = tomlkit.inline_table() if inline else tomlkit.table()
        for own, each in value.items():
            table[own] = _item(own, each, key, inline=inline)
        return table
    if isinstance(value, list) and value and isinstance(value[0], dict):
        rows: Any = tomlkit.array() if inline else tomlkit.aot()
        for row in value:
            rows.append(_item("", row, key, inline=inline))
        return rows
    return value
