"""An array that NumPy has saved."""

from __future__ import annotations

import io
import math
from tokenize import TokenError

import numpy as np

from graphdb_comm.errors import InputError
from graphdb_comm.files.messages import cause
from graphdb_comm.files.source import InputFile


def npy_array(source: InputFile) -> np.ndarray:
    """np.load would take all the memory that a damaged header asks for."""
    file, layout = io.BytesIO(source.data), np.lib.format
    try:
        read_header = layout.read_array_header_1_0 if layout.read_magic(file)[0] == 1 else layout.read_array_header_2_0
        shape, is_fortran, dtype = read_header(file)
        if dtype.kind not in "iufbU":
            raise ValueError(f"it holds {dtype} values")
        values = np.frombuffer(source.data, dtype, math.prod(shape), file.tell())
        return values.reshape(shape, order="F" if is_fortran else "C").astype(dtype.newbyteorder("="))
    except (ValueError, TypeError, OverflowError, SyntaxError, TokenError) as error:
        raise InputError(
            f"{source.name} cannot be read as an array ({cause(error)}). Save numbers or text with np.save."
        ) from error
