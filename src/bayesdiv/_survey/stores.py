"""Where finished fits wait, so that memory does not grow with the survey."""

from __future__ import annotations

import contextlib
import dataclasses
import hashlib
import json
import os
import pickle
import tempfile
import threading
import weakref
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bayesdiv._base.errors import InputError
from bayesdiv._base.files import replacing
from bayesdiv._fit.view import view
from bayesdiv._model.families import Unavailable
from bayesdiv._survey.filenames import slug
from bayesdiv._survey.recipe import Findings, Fitted

if TYPE_CHECKING:
    from bayesdiv._fit.result import Fit

_IN_MEMORY = 2**25
_RECEIPTS = f"*-{'[0-9a-f]' * 16}.json"


class Spool:
    """Pickled fits in a temporary file that has no name, and so never outlives the process."""

    def __init__(self, fits: dict[str, bytes] | None = None) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._places: dict[str, tuple[int, int]] = {}
        self._lock = threading.Lock()
        for name, data in (fits or {}).items():
            self.put(name, Fitted(data, Findings([], [])))

    @staticmethod
    def pack(fit: Fit) -> bytes:
        # A user's family may not pickle. The survey keeps it, and gives it back.
        view(fit).problem = dataclasses.replace(
            view(fit).problem, family=Unavailable(fit.family.name)
        )
        return pickle.dumps(fit, pickle.HIGHEST_PROTOCOL)

    def put(self, name: str, fitted: Fitted) -> None:
        with self._lock:
            self._places[name] = self._file.seek(0, os.SEEK_END), self._file.write(fitted.data)

    def get(self, name: str) -> Fit:
        return pickle.loads(self._read(name))

    def _read(self, name: str) -> bytes:
        start, size = self._places[name]
        with self._lock:
            self._file.seek(start)
            return self._file.read(size)

    def __reduce__(self) -> tuple[Any, ...]:
        return Spool, ({name: self._read(name) for name in self._places},)


class Folder:
    """Saved fits in a user's folder, as NAME-FINGERPRINT.nc, each with a receipt in JSON.

    The receipt is written last and holds a checksum, since netCDF does not notice all damage.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not isinstance(path, str | os.PathLike) or not os.fspath(path):
            raise InputError(f"output must be the path of a folder, not {path!r}")
        self.path = Path(path).expanduser().absolute()
        self._stems: dict[str, str] = {}
        self._seed = 0

    def last_seed(self) -> int | None:
        """The seed of the sample that finished last."""
        with contextlib.suppress(OSError):
            for path in sorted(self.path.glob(_RECEIPTS), key=os.path.getmtime, reverse=True):
                if receipt := _receipt(path):
                    return int(receipt["seed"])
        return None

    def resume(self, fingerprints: dict[str, str], seed: int) -> dict[str, Findings]:
        """Make the folder ready for these samples, and return the findings of those it holds."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self.path).close()
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"cannot write to the output folder {self.path}: {cause}") from error
        self._stems = {name: f"{slug(name)}-{key}" for name, key in fingerprints.items()}
        self._seed = seed
        receipts = {name: _receipt(self._file(name, "json")) for name in fingerprints}
        return {name: Findings(it["warnings"], it["rows"]) for name, it in receipts.items() if it}

    @staticmethod
    def pack(fit: Fit) -> bytes:
        with tempfile.TemporaryDirectory() as scratch:
            fit.save(path := Path(scratch, "fit.nc"))
            return path.read_bytes()

    def put(self, name: str, fitted: Fitted) -> None:
        receipt = {"sample": name, "seed": self._seed, **fitted.findings._asdict()}
        receipt["checksum"] = _checksum(self._stems[name], receipt, fitted.data)
        for suffix, data in (("nc", fitted.data), ("json", json.dumps(receipt, indent=2).encode())):
            with replacing(self._file(name, suffix)) as partial:
                partial.write_bytes(data)

    def get(self, name: str) -> Fit:
        from bayesdiv._fit.result import load

        return load(self._file(name, "nc"))

    def _file(self, name: str, suffix: str) -> Path:
        return self.path / f"{self._stems[name]}.{suffix}"


def _checksum(stem: str, receipt: dict[str, Any], data: bytes) -> str:
    return hashlib.sha256(json.dumps([stem, receipt]).encode() + data).hexdigest()


def _receipt(path: Path) -> dict[str, Any] | None:
    """Return a receipt if both it and its fit are whole."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        receipt = dict(json.loads(path.read_bytes()))
        checksum = receipt.pop("checksum")
        if checksum == _checksum(path.stem, receipt, path.with_suffix(".nc").read_bytes()):
            return receipt
    return None
