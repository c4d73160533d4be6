"""The zip around a study. It may come from anyone, so nothing in it is trusted or extracted."""

import hashlib
import io
import re
import shutil
import zipfile
import zlib
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np
import orjson
from pydantic import TypeAdapter, ValidationError

from warmuplab.analysis.core.errors import StudyError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.storage.atomic import atomic_write

Members: TypeAlias = dict[str, bytes]
Record = TypeVar("Record")

FORMAT = "warmuplab-study"
FORMAT_VERSION = 3
INDEX = "study.json"
DATASET = "dataset.json"
DIMENSIONS = {"output": 2, "weights": 2, "totals": 2, "clock": 1, "sample": 1}  # of each array
ARRAY_NAME = f"({'|'.join(DIMENSIONS)})" + r"-[0-9]{1,9}\.npy"
MEMBER_NAME = r"(study|dataset|revision-[0-9]{1,9})\.json|" + ARRAY_NAME
TOO_LARGE = "The study is too large"
LARGEST_READ = 8_000_000
JSON_COST = 20  # bytes of memory that a byte of JSON may take once parsed
LARGEST_PACKED_ARRAY = 16_000_000  # packing more takes seconds, and full-precision numbers resist
_adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


class _PiecewiseFile(io.BufferedReader):
    """zipfile reads and parses the whole list of members at once, however long it claims to be."""

    def read(self, size: int | None = -1) -> bytes:
        if size is not None and size > LARGEST_READ:
            raise zipfile.BadZipFile("its list of contents is far too long")
        return super().read(size)


def damaged(cause: str) -> StudyError:
    return StudyError(f"The study is damaged: {cause}. Use another copy of it.")


def revision_name(number: int) -> str:
    return f"revision-{number}.json"


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def read_members(path: Path) -> Members:
    try:
        enforce("file_bytes", path.stat().st_size, TOO_LARGE, StudyError)
        file = _PiecewiseFile(io.FileIO(path))
    except OSError as error:
        raise StudyError(f"Cannot open {path}: {error.strerror}.") from None
    try:
        with file, zipfile.ZipFile(file) as archive:
            _check_format(archive)
            names = archive.namelist()
            for name in names:
                if not re.fullmatch(MEMBER_NAME, name):
                    raise damaged(f"it holds {name[:60]!r}, which is no part of a study")
            if len(set(names)) < len(names):
                raise damaged("it holds two parts of the same name")
            enforce_sizes({entry.filename: entry.file_size for entry in archive.infolist()})
            return {name: _unpack(archive, name) for name in names}
    except StudyError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError) as error:
        raise StudyError(
            f"This file is not a study, or it is damaged or incomplete ({str(error)[:200]})."
        ) from None


def write_members(path: Path, members: Members) -> None:
    with atomic_write(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            packed = name.endswith(".json") or len(content) <= LARGEST_PACKED_ARRAY
            method = zipfile.ZIP_DEFLATED if packed else zipfile.ZIP_STORED
            archive.writestr(name, content, method, compresslevel=1)


def enforce_sizes(sizes: Mapping[str, int]) -> None:
    for part in "output", "weights", "totals", "sample":
        arrays = [size for name, size in sizes.items() if name.startswith(f"{part}-")]
        enforce("outputs", len(arrays), TOO_LARGE, StudyError)
        enforce("values", sum((size - 128) // 8 for size in arrays), TOO_LARGE, StudyError)
    cost = sum(size * (JSON_COST if name.endswith(".json") else 1) for name, size in sizes.items())
    enforce("unpacked_bytes", cost, TOO_LARGE, StudyError)


def encode(record: Any) -> bytes:
    return orjson.dumps(record, option=orjson.OPT_INDENT_2 | orjson.OPT_SERIALIZE_NUMPY)


def decode(members: Members, name: str, shape: type[Record]) -> Record:
    if name not in members:
        raise damaged(f"{name} is missing")
    try:
        orjson.loads(members[name])  # stricter about NaN and infinity in free-form settings
        return _adapter(shape).validate_json(members[name])
    except orjson.JSONDecodeError:
        raise damaged(f"{name} is not valid JSON") from None
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(step)[:60] for step in first["loc"]) or "the top level"
        raise damaged(f"in {name}, {place}: {first['msg'].lower()}") from None


def encode_array(values: Floats) -> bytes:
    buffer = io.BytesIO()
    np.lib.format.write_array(buffer, np.ascontiguousarray(values, "<f8"), (1, 0), False)
    return buffer.getvalue()


def decode_array(members: Members, name: str) -> Floats:
    """A read-only view of the member's bytes, so a header cannot ask for any memory."""
    if name not in members:
        raise damaged(f"{name[:60]!r} is missing")
    buffer, dimensions = io.BytesIO(members[name]), DIMENSIONS[name.partition("-")[0]]
    try:
        np.lib.format.read_magic(buffer)
        shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(buffer)
        usable = dtype == np.dtype("<f8") and not fortran_order and len(shape) == dimensions
        values = np.frombuffer(members[name], "<f8", offset=buffer.tell()).reshape(shape)
    except Exception:  # the header is parsed as a Python literal, which fails in many ways
        usable = False
    if not usable or values.shape != shape or not values.size:
        raise damaged(f"{name} is not a {dimensions}-dimensional array of 64-bit numbers")
    if not np.isfinite(values).all():
        raise damaged(f"{name} holds a missing or infinite value")
    return values


def _check_format(archive: zipfile.ZipFile) -> None:
    """Before all else, since a newer format may hold anything."""
    index = None
    if INDEX in archive.namelist() and archive.getinfo(INDEX).file_size <= LARGEST_READ:
        index = orjson.loads(_unpack(archive, INDEX))
    if not isinstance(index, dict) or index.get("format") != FORMAT:
        raise StudyError(f"This file is not a study: it has no {INDEX} of Warmup Lab's.")
    version = index.get("format_version")
    if type(version) is not int or version < 1:
        raise damaged("it has no format version")
    if version > FORMAT_VERSION:
        raise StudyError(
            f"The study has the newer format version {version}, and this release opens up to "
            f"version {FORMAT_VERSION}. Upgrade Warmup Lab."
        )


def _unpack(archive: zipfile.ZipFile, name: str) -> bytes:
    # Only these two methods let zipfile stop at the size that was declared and checked.
    if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise damaged(f"{name} is packed by a method other than deflate")
    content = io.BytesIO()
    with archive.open(name) as member:
        shutil.copyfileobj(member, content, 1_000_000)
    return content.getvalue()
