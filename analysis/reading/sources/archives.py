"""Zip, tar, gzip, bzip2 and xz to the files in them, with all their sizes counted together."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import IO, Any

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.reading.names import natural_order
from warmuplab.analysis.reading.sources.files import File, blamed_on, is_hidden

_COMPRESSIONS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_ARCHIVE_SUFFIX = re.compile(r"(?:\.tar)?\.[^./]*$", re.IGNORECASE)
_DEEPEST_PACKING = 4  # a .tar.gz is two deep
_PIECE_BYTES = 1 << 20
_PACE_KNOWN_BYTES = 1 << 26  # unpacked, after which the whole size may be foreseen
_IMPLAUSIBLE_RATIO = 100  # tables of numbers shrink to about a third


class Unpacker:
    """Unpacks into `store`, a temporary file, so that no archive stays open or is read twice."""

    def __init__(self, store: IO[bytes]) -> None:
        self._store = store
        self._unpacked = self._members = 0

    def unpack(self, files: Iterable[File], depth: int = 0) -> Iterator[File]:
        for file in files:
            with blamed_on(file.name, "an archive or a workbook"):
                inner = self._open(file)
            if isinstance(inner, File):
                yield inner
            elif depth == _DEEPEST_PACKING:
                raise ReadError(f"{file.name} is an archive inside archives. Unpack it first.")
            elif not inner:
                raise ReadError(f"{file.name} holds no files. Pack the output files again.")
            else:
                inner.sort(key=lambda member: natural_order(member.label))
                yield from self.unpack(inner, depth + 1)

    def _open(self, file: File) -> list[File] | File:
        """What an archive holds; or the file itself, if it is none."""
        start = file.start()
        for signature, opener in _COMPRESSIONS.items():
            if re.match(signature, start):
                return [self._keep(file.label, self._decompressed(file, opener))]
        if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            with file.open() as stream, zipfile.ZipFile(stream) as archive:
                return self._unzip(file, archive)
        if start[257:263] in (b"ustar\0", b"ustar ") and b"\0" in start[:257]:
            return self._untar(file)
        return replace(file, is_workbook=start.startswith(b"\xd0\xcf\x11\xe0"))

    def _count(self, file: File, size: int = 0, members: int = 0) -> None:
        self._unpacked += size
        self._members += members
        enforce("unpacked_bytes", self._unpacked, file.name, ReadError)
        enforce("files", self._members, file.name, ReadError)

    def _keep(self, label: str, pieces: Iterable[bytes]) -> File:
        start = end = self._store.seek(0, io.SEEK_END)
        for piece in pieces:  # which may come from the store too
            try:
                self._store.seek(end)
                end += self._store.write(piece)
                self._store.flush()
            except OSError as error:
                raise ReadError(
                    f"{label} cannot be unpacked into the temporary folder ({error.strerror}). "
                    "Free some space on that disk."
                ) from None
        size = end - start
        return File(label, size, lambda: io.BufferedReader(_Slice(self._store, start, size)))

    def _decompressed(self, file: File, opener: Callable[[Any], Any]) -> Iterator[bytes]:
        """These formats state no true size, so it is counted, and foreseen from the pace so far."""
        size = 0
        with file.open() as raw:
            packed = _Slice(raw, 0, file.size, most_at_once=max(64, file.size // 1000))
            with opener(packed) as stream:
                while piece := _next_piece(stream):
                    size += len(piece)
                    self._count(file, len(piece))
                    ratio = size / packed.tell()
                    if size > _PACE_KNOWN_BYTES and ratio > _IMPLAUSIBLE_RATIO:
                        enforce("unpacked_bytes", ratio * file.size, file.name, ReadError)
                    yield piece

    def _unzip(self, file: File, archive: zipfile.ZipFile) -> list[File] | File:
        """A workbook or a study stays whole. zipfile never gives more than a stated size."""
        members, names = archive.infolist(), archive.namelist()
        enforce("files", len(members), file.name, ReadError)
        self._count(file, sum(member.file_size for member in members))
        if _WORKBOOK_MEMBERS & set(names):
            return replace(file, is_workbook=True)
        if "study.json" in names and (
            file.name.endswith(".warmup") or all(n.endswith((".json", ".npy")) for n in names)
        ):
            return replace(file, is_study=True)
        members = [m for m in members if not m.is_dir() and not is_hidden(m.filename)]
        self._count(file, members=len(members))
        return [self._keep(_below(file, m.filename), unzipped(archive, m)) for m in members]

    def _untar(self, file: File) -> list[File]:
        """Members are stretches of the archive itself. Links and devices are passed over."""
        found = []
        with file.open() as raw:
            # tarfile loads a member's description whole, however long it claims to be.
            stream: Any = _Slice(raw, 0, file.size, most_at_once=1 << 16)
            with tarfile.open(fileobj=stream, mode="r:") as archive:
                for member in archive:
                    self._count(file, members=1)
                    if member.issparse() or member.offset_data + member.size > file.size:
                        raise ValueError("the member is larger than its place in the archive")
                    if member.isfile() and not is_hidden(member.name):
                        opened = partial(_slice_of, file, member.offset_data, member.size)
                        found.append(File(_below(file, member.name), member.size, opened))
                stream.seek(archive.offset)
                if stream.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
                    raise ValueError("tarfile stops at a damaged header as if it were the end")
        return found


def _next_piece(stream: IO[bytes]) -> bytes:
    try:
        return stream.read(_PIECE_BYTES)
    except MemoryError:
        raise ValueError("the header of an xz file may ask for gigabytes") from None


def unzipped(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    with archive.open(member) as stream:
        size = _PIECE_BYTES
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # zipfile bounds only what it feeds to these, and 50 bytes of bzip2 can hold 45 MB.
            size = stream.MIN_READ_SIZE = 64  # type: ignore[attr-defined]
        while piece := stream.read1(size):  # type: ignore[attr-defined]
            yield piece


def _below(archive: File, member: str) -> str:
    name = member.encode(errors="replace").decode().removeprefix("./")
    return f"{_ARCHIVE_SUFFIX.sub('', archive.label)}/{name}"


@contextmanager
def _slice_of(file: File, start: int, size: int) -> Iterator[IO[bytes]]:
    with file.open() as stream:
        yield io.BufferedReader(_Slice(stream, start, size))


class _Slice(io.RawIOBase):
    """A stretch of another stream, with a position of its own. Closing it leaves that open."""

    def __init__(self, whole: IO[bytes], start: int, size: int, most_at_once: int = 0) -> None:
        self._whole, self._start, self._size = whole, start, size
        self._most_at_once = most_at_once or size
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(0, offset + (0, self._position, self._size)[whence])
        return self._position

    def read(self, size: int = -1) -> bytes:
        left = max(0, self._size - self._position)
        self._whole.seek(self._start + self._position)
        piece = self._whole.read(min(left if size < 0 else size, left, self._most_at_once))
        self._position += len(piece)
        return piece

    def readinto(self, buffer: Any) -> int:
        piece = self.read(len(buffer))
        buffer[: len(piece)] = piece
        return len(piece)
