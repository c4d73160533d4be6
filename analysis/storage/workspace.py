"""One user's analyses. Each is a folder under an unguessable id; its data never change."""

import itertools
import json
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError, StorageError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.storage.atomic import (
    PARTIAL_SUFFIX,
    atomic_write,
    storage_errors,
    write_json,
)
from warmuplab.analysis.storage.manifest import from_manifest, to_manifest
from warmuplab.analysis.words.notes import listing
from warmuplab.analysis.words.numbers import count
from warmuplab.analysis.words.timeline import Timeline

DAY = 86_400
LONGEST_FILE_NAME = 100  # bytes; a whole path on Windows may have 260 characters
LONGEST_TITLE = 200
NAMES_SHOWN = 3  # in a summary
GONE = "This analysis is not here. It was deleted, it expired, or it belongs to another browser."


@dataclass(frozen=True)
class SavedAnalysis:
    """A line in the list of analyses."""

    id: str
    title: str
    summary: str
    used: float  # seconds since the epoch
    saved: bool  # it has a study, and so never expires
    signed: str = ""  # who signed the latest revision, and when
    expires: float | None = None  # when it is deleted unless opened again; None for never


class Workspace:
    """Given `unused_days`, an analysis without a study expires after so long without a visit."""

    def __init__(self, folder: Path, unused_days: float | None = None) -> None:
        self.folder = folder
        self.unused_days = unused_days

    def create(self) -> str:
        """An empty analysis, which stays out of the list until `put` gives it data."""
        analysis_id = secrets.token_hex(16)
        with storage_errors(self.folder):
            (self.folder / analysis_id).mkdir(parents=True)
        return analysis_id

    def path(self, analysis_id: object) -> Path:
        is_id = isinstance(analysis_id, str) and re.fullmatch("[0-9a-f]{32}", analysis_id)
        folder = self.folder / str(analysis_id)
        if not (is_id and folder.is_dir()):
            raise InputError(GONE)
        return folder

    def put(
        self, analysis_id: str, data: Dataset, title: str, choices: Choices | None = None
    ) -> None:
        folder = self.path(analysis_id)
        manifest, arrays = to_manifest(data)
        for name, array in arrays.items():
            with atomic_write(folder / name) as file:
                np.save(file, array, allow_pickle=False)
        write_json(folder / "dataset.json", manifest)
        if choices is not None:
            write_json(folder / "choices.json", choices.to_json())
        entry = {"title": title[:LONGEST_TITLE], "summary": _summary(data)}
        # Written last: an analysis that a kill interrupted is never listed.
        write_json(folder / "entry.json", entry)

    def add(
        self,
        data: Dataset,
        title: str,
        choices: Choices | None = None,
        sources_from: str | None = None,
    ) -> str:
        """Store a new analysis. `sources_from` names one whose uploaded files it was read from."""
        analysis_id = self.create()
        try:
            if sources_from is not None:
                source, target = self.sources_folder(sources_from), self.sources_folder(analysis_id)
                with storage_errors(self.folder):
                    shutil.copytree(source, target, copy_function=_link_or_copy)
                if self.predecessor_path(sources_from).exists():
                    self.keep_predecessor(analysis_id, self.predecessor_path(sources_from))
            self.put(analysis_id, data, title, choices)
        except BaseException:
            self.delete(analysis_id)
            raise
        return analysis_id

    def has_data(self, analysis_id: str) -> bool:
        return (self.path(analysis_id) / "entry.json").exists()

    def dataset(self, analysis_id: str) -> Dataset:
        folder = self.path(analysis_id)

        @cache
        def load(name: str) -> Floats:
            return np.load(folder / name, allow_pickle=False)

        try:
            return from_manifest(_read_json(folder / "dataset.json"), load)
        except FileNotFoundError:
            raise InputError(GONE) from None
        except (ValueError, KeyError, TypeError, EOFError) as error:
            raise InputError("The stored copy of these data is damaged. Upload again.") from error

    def sources_folder(self, analysis_id: str) -> Path:
        return self.path(analysis_id) / "sources"

    def source_path(self, analysis_id: str, number: int, name: str) -> Path:
        """Where an uploaded file goes: a folder of its own, under a name safe on any system."""
        folder = self.sources_folder(analysis_id) / f"{number:05}"
        with storage_errors(folder):
            folder.mkdir(parents=True, exist_ok=True)
        return folder / safe_file_name(name)

    def sources(self, analysis_id: str) -> Sequence[Path]:
        """The uploaded files, in order. A simulation or an opened study has none."""
        return sorted(self.sources_folder(analysis_id).glob("*/[!.]*"))

    def study_path(self, analysis_id: str) -> Path:
        return self.path(analysis_id) / "study.warmup"

    def predecessor_path(self, analysis_id: str) -> Path:
        """The signed study that these data were opened against, if they were."""
        return self.path(analysis_id) / "predecessor.warmup"

    def keep_predecessor(self, analysis_id: str, study: Path) -> None:
        """A link is a lasting copy, since signing replaces a study and never writes into it."""
        target = self.predecessor_path(analysis_id)
        with storage_errors(target):
            _link_or_copy(str(study), str(target))

    def stored_choices(self, analysis_id: str) -> Any:
        try:
            return _read_json(self.path(analysis_id) / "choices.json")
        except (FileNotFoundError, json.JSONDecodeError):  # a power cut can empty an unsynced file
            return None

    def save_choices(self, analysis_id: str, choices: Choices) -> None:
        # Not synced: it follows every slider, and a kill of the server cannot lose it anyway.
        write_json(self.path(analysis_id) / "choices.json", choices.to_json(), sync=False)

    def touch(self, analysis_id: str) -> None:
        """Count a visit as use, so that the analysis does not expire."""
        with suppress(OSError):
            os.utime(self.path(analysis_id))

    def entry(self, analysis_id: str) -> SavedAnalysis:
        folder = self.path(analysis_id)
        try:
            stored = _read_json(folder / "entry.json")
            used = folder.stat().st_mtime
        except (FileNotFoundError, json.JSONDecodeError):
            raise InputError(GONE) from None
        saved = self.study_path(analysis_id).exists()
        expires = None if saved or self.unused_days is None else used + self.unused_days * DAY
        title, summary, signed = stored["title"], stored["summary"], stored.get("signed", "")
        return SavedAnalysis(analysis_id, title, summary, used, saved, signed, expires)

    def entries(self, search: str = "") -> list[SavedAnalysis]:
        """All that have every word of `search`, the most recently used first.

        Those of one title are numbered as they were opened.
        """
        found = []
        for folder in self._folders():
            with suppress(InputError, FileNotFoundError):
                opened = (folder / "dataset.json").stat().st_mtime_ns
                found.append((opened, self.entry(folder.name)))
        taken, seen, numbered = {entry.title for _, entry in found}, set(), []
        for _, entry in sorted(found, key=lambda pair: pair[0]):
            title = entry.title
            if title in seen:
                copies = (f"{entry.title} ({copy})" for copy in itertools.count(2))
                title = next(name for name in copies if name not in taken)
                taken.add(title)
            seen.add(title)
            numbered.append(replace(entry, title=title))
        words = search.casefold().split()
        matching = [entry for entry in numbered if not words or self._has_words(entry, words)]
        return sorted(matching, key=lambda entry: entry.used, reverse=True)

    def _has_words(self, entry: SavedAnalysis, words: Sequence[str]) -> bool:
        files = (path.name for path in (self.folder / entry.id).glob("sources/*/*"))
        text = " ".join([entry.title, entry.summary, entry.signed, *files]).casefold()
        return all(word in text for word in words)

    def rename(self, analysis_id: str, title: object) -> None:
        if not isinstance(title, str) or not 0 < len(title.strip()) <= LONGEST_TITLE:
            raise InputError(f"A name needs 1 to {LONGEST_TITLE} characters.")
        self._amend(analysis_id, title=title.strip())

    def note_signing(self, analysis_id: str, signed: str) -> None:
        with suppress(StorageError):  # the study itself is saved, and must not seem to have failed
            self._amend(analysis_id, signed=signed)

    def _amend(self, analysis_id: str, **changes: str) -> None:
        entry = self.entry(analysis_id)
        stored = {"title": entry.title, "summary": entry.summary, "signed": entry.signed}
        write_json(self.path(analysis_id) / "entry.json", stored | changes)

    def delete(self, analysis_id: str) -> None:
        folder = self.path(analysis_id)
        with storage_errors(folder):
            (folder / "entry.json").unlink(missing_ok=True)
        shutil.rmtree(folder, ignore_errors=True)

    def expire(self) -> None:
        """Delete what is past its date, and the remains of failed uploads after a day."""
        now = time.time()
        for folder in self._folders():
            with suppress(InputError, OSError):  # another process may be doing the same
                if self.has_data(folder.name):
                    due = self.entry(folder.name).expires
                else:
                    due = folder.stat().st_mtime + DAY
                if due is not None and due < now and not self.study_path(folder.name).exists():
                    self.delete(folder.name)
                for partial in folder.glob(f".*{PARTIAL_SUFFIX}"):  # left by a kill
                    if partial.stat().st_mtime + DAY < now:
                        partial.unlink()

    def _folders(self) -> Iterator[Path]:
        return self.folder.glob("[0-9a-f]" * 32)


def _summary(data: Dataset) -> str:
    """Its size, measures and corrections: what tells two readings of one file apart."""
    first = next(iter(data.outputs))
    length = Timeline.of(data, first).say(data.whole_run(first))
    summary = f"{count(len(data.outputs[first]), 'replication')} of {length}"
    measures = dict.fromkeys(info.measure or name for name, info in data.info.items())
    summary += f": {listing(measures, NAMES_SHOWN)}"
    corrected = [
        name if isinstance(value, dict | list) else f"{name} {value}"
        for name, value in data.options.items()
        if value
    ]
    return summary + (f"; set by you: {listing(corrected, NAMES_SHOWN)}" if corrected else "")


def safe_file_name(name: str) -> str:
    """The last part of `name`, without what Windows or a path would give a meaning."""
    name = re.split(r"[/\\]", name)[-1]
    name = re.sub(r'[<>:"|?*\x00-\x1f\ud800-\udfff]', "_", name).strip(" .")
    if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", name):
        name = f"_{name}"
    # The middle goes, as the end tells the format and the seed.
    while len(name.encode()) > LONGEST_FILE_NAME:
        name = name[: len(name) // 2] + name[len(name) // 2 + 1 + len(name) // 200 :]
    return name or "upload"


def _read_json(path: Path) -> Any:
    return json.loads(path.read_bytes())


def _link_or_copy(source: str, target: str) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
