"""MATLAB files up to version 7, through scipy."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from scipy.io import loadmat
from scipy.io.matlab import matfile_version

from daq.files.assemble import assemble
from daq.files.failure import Refusal
from daq.files.mat_elements import checked
from daq.files.options import Progress, ReadOptions
from daq.files.variables import find_signals
from daq.recording import Recording


def read(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    data = path.read_bytes()
    version, _ = matfile_version(str(path))
    if version == 2:
        raise Refusal("this is a version 7.3 MAT file, which is HDF5. In MATLAB, save it again with '-v7'.")
    if version == 1:
        data = checked(data)
    progress(0.5)
    contents = loadmat(cast(Any, io.BytesIO(data)))  # the stubs do not know that it takes a stream
    del data
    variables = {
        name: array
        for key, value in contents.items()
        if not key.startswith("__")
        for name, array in _leaves(key, value)
    }
    return assemble(path, find_signals(variables, options.part), options)


def _leaves(name: str, value: object) -> Iterator[tuple[str, NDArray[Any]]]:
    """The arrays inside structs and cells, named as in MATLAB: `run.signals(2).values`."""
    if not isinstance(value, np.ndarray) or not value.size:
        return
    if not value.dtype.hasobject:
        yield name, value
        return
    items = list(value.flat)
    if all(isinstance(item, np.ndarray) and item.dtype.kind == "U" and item.size <= 1 for item in items):
        yield name, np.array(["".join(item.flat)[:200] for item in items])
        return
    for number, item in enumerate(items, 1):
        label = name if len(items) == 1 else f"{name}({number})"
        if value.dtype.names is None:
            yield from _leaves(label, item)
        for field in value.dtype.names or ():
            yield from _leaves(f"{label}.{field}", item[field])
