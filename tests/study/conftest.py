import hashlib
import json
import shutil
import zipfile

import numpy as np
import pytest

from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.core.dataset import Clock, Dataset, OutputInfo, Source
from warmuplab.analysis.study.assessing import assess, decide
from warmuplab.analysis.study.signing import parse_signature, sign
from warmuplab.cli import main


def _dataset(outputs, clock=None, **more):
    """`clock` is one for all outputs, or one by name."""
    outputs = {name: np.asarray(runs, dtype=float) for name, runs in outputs.items()}
    info = {
        name: OutputInfo(
            "per-period",
            (runs.shape[1],) * len(runs),
            (None,) * len(runs),
            clock.get(name) if isinstance(clock, dict) else clock,
        )
        for name, runs in outputs.items()
    }
    return Dataset(outputs, info, "per-period", **more)


def _assessed(data, **choices):
    return assess(data, decide(data, parse_choices(data, choices)))


def _sign_as(path, data, typed=None, **choices):
    typed = {"by": "Test analyst", "note": "A first estimate.", **(typed or {})}
    return sign(path, data, _assessed(data, **choices), parse_signature(**typed))


class Edited:
    """A study's members, to change as someone with a zip tool would."""

    def __init__(self, path):
        self.path = path
        with zipfile.ZipFile(path) as archive:
            self.members = {name: archive.read(name) for name in archive.namelist()}

    def set(self, member, *steps, to):
        inner = content = json.loads(self.members[member])
        for step in steps[:-1]:
            inner = inner[step]
        inner[steps[-1]] = to
        self.members[member] = json.dumps(content).encode()
        return self

    def rehash(self):
        """Rebuild the chain as docs/reference/study-format.md describes it."""

        def digest(name):
            return hashlib.sha256(self.members[name]).hexdigest()

        arrays = {name: digest(name) for name in self.members if name.endswith(".npy")}
        self.set("dataset.json", "arrays", to=arrays)
        chain = []
        while (name := f"revision-{len(chain) + 1}.json") in self.members:
            self.set(name, "dataset_sha256", to=digest("dataset.json"))
            self.set(name, "previous_sha256", to=chain[-1] if chain else None)
            chain.append(digest(name))
        return self.set("study.json", "revisions", to=chain)

    def save(self, method=zipfile.ZIP_DEFLATED):
        with zipfile.ZipFile(self.path, "w", method) as archive:
            for name, content in self.members.items():
                archive.writestr(name, content)
        return self.path


@pytest.fixture(scope="session")
def dataset():
    return _dataset


@pytest.fixture(scope="session")
def assessed():
    return _assessed


@pytest.fixture(scope="session")
def sign_as():
    return _sign_as


@pytest.fixture(scope="session")
def ward_data(ward):
    source = Source("ward.csv", "0" * 64, 17_517)
    return _dataset({"beds": ward}, Clock(unit="days"), sources=(source,))


@pytest.fixture(scope="session")
def signed_twice(tmp_path_factory, ward_data):
    path = tmp_path_factory.mktemp("signed") / "ward.warmup"
    _sign_as(path, ward_data, warmup=40)
    typed = {"model": "Stroke ward", "rationale": "Level from day 50."}
    _sign_as(path, ward_data, typed, warmup=60, settings={"beds": {"welch": {"window": 25}}})
    return path


@pytest.fixture
def study_path(signed_twice, tmp_path):
    """A study of the test's own, with warm-ups of 40 and then 60."""
    return shutil.copyfile(signed_twice, tmp_path / "ward.warmup")


@pytest.fixture(scope="session")
def edit():
    return Edited


@pytest.fixture
def edited(study_path):
    return Edited(study_path)


@pytest.fixture
def command(capsys):
    """Run warmuplab. Returns its exit status, standard output and standard error."""

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run
