"""MATLAB's state-space objects (class `ss`), read through mat-io as structs of A, B, C, D, E, Ts.

A MAT-file holds only a reference where an object stands. The properties of all its objects are
stored together in the file's subsystem, which mat-io decodes. With `raw_data` it returns arrays and
dictionaries, converts no class and runs no code. It checks neither sizes nor links, so the reader
of each file version does that first.
"""

from __future__ import annotations

import logging
import math
import shutil
import tempfile
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
import scipy.sparse as sp

from mateq._linalg import Array
from mateq.errors import InputError
from mateq.files.tree import Node, ObjectFields, SavedObject, Unreadable, export_line

logger = logging.getLogger(__name__)

Steps: TypeAlias = tuple[Any, ...]

#: The first word of a reference, which goes on with the number of dimensions and the dimensions.
_REFERENCE = 0xDD000000


def referenced_bytes(words: Array) -> float:
    """The memory for the array of objects that these 32-bit words refer to, or 0 if to none."""
    if len(words) < 3 or words[0] != _REFERENCE:
        return 0.0
    return 8 * math.prod(map(float, words[2:][: words[1]]))


@dataclass
class Objects:
    """The objects of one MAT-file. A path to one is its variable, then fields and cell indices."""

    stream: IO[bytes]
    #: Raises an error unless these variables and the subsystem are safe to hand to mat-io.
    check: Callable[[list[str]], None]
    #: The variables in which an `ss` object was met, and those that mat-io has decoded.
    _met: set[str] = field(default_factory=set)
    _decoded: dict[str, Any] = field(default_factory=dict)

    def node(self, matlab_class: str, path: Steps) -> Node:
        """The node for the object of this class at the end of `path`."""
        if matlab_class == "ss":
            self._met.add(path[0])
            return SavedObject(partial(self._read, path), may_have_fields=True)
        export = "sparssdata(sys)" if matlab_class in ("sparss", "mechss") else "dssdata(sys)"
        return Unreadable(
            f"a MATLAB object of class {matlab_class}, and only class ss is read; "
            f"if it is a linear model, {export_line(export)}"
        )

    def _read(self, path: Steps) -> ObjectFields:
        try:
            return _fields(self._find(*path))
        except (Warning, ImportError):
            raise
        except (InputError, MemoryError) as error:
            return _refused(f"that cannot be read: {str(error) or 'out of memory'}")
        except Exception as error:
            return _refused(f"that is damaged or has an unknown layout ({error!r})")

    def _find(self, variable: str, *steps: str | int) -> Any:
        if variable not in self._decoded:
            # Each call of mat-io reads the whole subsystem, so one call serves all that were met.
            names = sorted(self._met - self._decoded.keys())
            self.check(names)
            self._decoded |= _decode(self.stream, names)
        value = self._decoded[variable]
        for step in steps:
            if isinstance(step, int):
                value = value.ravel("F")[step]
            else:
                value = (value.flat[0] if value.shape == (1, 1) else value)[step]
        return value


def _decode(stream: IO[bytes], names: list[str]) -> dict[str, Any]:
    import pandas

    with ExitStack() as cleanup:
        # mat-io warns of any object that it cannot decode. Ours are judged by `_fields`.
        caught = cleanup.enter_context(warnings.catch_warnings(record=True, action="always"))
        if pandas.__version__.startswith("2."):  # importing mat-io sets this option for good
            cleanup.enter_context(pandas.option_context("future.infer_string", True))
        import matio

        path = getattr(stream, "name", None)
        if path is None:  # the content was compressed or piped, and mat-io takes only a path
            path = Path(cleanup.enter_context(tempfile.TemporaryDirectory()), "copy.mat")
            stream.seek(0)
            with path.open("wb") as copy:
                shutil.copyfileobj(stream, copy)
        found = matio.load_from_mat(path, variable_names=names, raw_data=True, spmatrix=False)
    for warning in caught or ():
        logger.info("mat-io: %s", warning.message)
    return dict(found)


def _refused(reason: str, export: str = "dssdata(sys)") -> ObjectFields:
    """An object whose matrices give the reason, so that no other model is taken in its place."""
    logger.info("an ss object %s is not read", reason)
    matrix = Unreadable(f"part of an ss object {reason}; {export_line(export)}")
    return ObjectFields(A=matrix, B=matrix, C=matrix)


def _fields(system: Any) -> ObjectFields:
    """The matrices and the sampling time, which `ss` keeps in its property `Data_`."""
    if not isinstance(getattr(system, "properties", None), dict):
        return _refused("that is damaged: its properties are missing from the file")
    data = system.properties["Data_"]
    if isinstance(data, np.ndarray) and data.size > 1:
        return _refused(f"that is an array of {data.size} models", "dssdata(sys(:, :, 1))")
    fields = ObjectFields((key, _numeric(data.properties[key.lower()])) for key in "ABCDE")
    fields["Ts"] = _numeric(data.properties["Ts"])
    if not math.isfinite(Ts := fields["Ts"].item()):
        return _refused(f"that is damaged: its sampling time is {Ts}")
    delay = data.properties["Delay"].flat[0]
    kinds = [key.lower() for key in ("Input", "Output") if _numeric(delay[key]).any()]
    # Even an internal delay of zero adds columns to B and rows to C.
    kinds += ["internal"] * bool(_numeric(delay["Internal"]).size)
    if kinds:
        export = "dssdata(absorbDelay(sys))" if Ts else "dssdata(pade(sys, 3))"
        return _refused(f"with an {' and an '.join(kinds)} delay, which is not supported", export)
    return fields


def _numeric(value: Any) -> Any:
    if sp.issparse(value) or (type(value) is np.ndarray and value.dtype.kind in "biufc"):
        return value
    if type(value).__name__ == "MatlabCanonicalEmpty":  # one of MATLAB's two ways to store []
        return np.empty((0, 0))
    raise TypeError(f"{type(value).__name__} stands in place of a matrix")
