"""The backup file: a ZIP whose manifest has the SHA-256 of every other member."""

import hashlib
import json
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypedDict

FORMAT = "emclab-backup/1"
MANIFEST = "manifest.json"
_PIECE = 1 << 20


class BackupError(Exception):
    pass


class SavedTable(TypedDict):
    columns: list[str]
    rows: int
    last_key: int | None


class Manifest(TypedDict, total=False):
    format: str
    sha256: dict[str, str]
    version: str
    made_at: str
    database: str
    migrations: list[tuple[str, str]]
    tables: dict[str, SavedTable]


class Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.manifest: Manifest = {"format": FORMAT, "sha256": {}}

    def add(self, name: str, parts: Iterable[bytes]) -> None:
        digest = hashlib.sha256()
        with self._archive.open(name, "w", force_zip64=True) as member:
            for part in parts:
                digest.update(part)
                for start in range(0, len(part), _PIECE):
                    member.write(part[start : start + _PIECE])
        self.manifest["sha256"][name] = digest.hexdigest()


class Reader:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.manifest: Manifest = json.loads(archive.read(MANIFEST))

    def open(self, name: str) -> IO[bytes]:
        return self._archive.open(name)

    def read(self, name: str) -> bytes | None:
        return self._archive.read(name) if name in self.manifest["sha256"] else None

    def last_key(self, label: str) -> int:
        table = self.manifest["tables"].get(label)
        return (table["last_key"] or 0) if table else 0

    def check(self) -> None:
        if self.manifest["format"] != FORMAT:
            raise BackupError(f"Its format is {self.manifest['format']}, and this version reads {FORMAT}.")
        if lacking := {"version", "made_at", "migrations", "tables"} - set(self.manifest):
            raise BackupError(f"It is damaged: its manifest lacks “{min(lacking)}”.")
        wanted = self.manifest["sha256"]
        if odd := set(self._archive.namelist()) ^ {MANIFEST, *wanted}:
            raise BackupError(f"It is damaged: {min(odd)} is missing or does not belong.")
        for name, expected in wanted.items():
            digest = hashlib.sha256()
            with self.open(name) as member:
                while piece := member.read(_PIECE):
                    digest.update(piece)
            if digest.hexdigest() != expected:
                raise BackupError(f"It is damaged: {name} is not what was backed up.")


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """The file appears only once it is whole, on disk and read back. Only its owner can read it."""
    handle, name = tempfile.mkstemp(dir=path.parent, prefix=f"{path.name}.", suffix=".partial")
    draft = Path(name)
    try:
        with os.fdopen(handle, "wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                yield (writer := Writer(archive))
                archive.writestr(MANIFEST, json.dumps(writer.manifest, indent=1))
            file.flush()
            os.fsync(file.fileno())
        with reading(draft):
            pass
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    """Checks every member first."""
    with path.open("rb") as file:
        try:
            reader = Reader(zipfile.ZipFile(file))
            reader.check()
        except (
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            KeyError,
            OSError,
            RuntimeError,
            TypeError,
            ValueError,
        ) as error:
            raise BackupError(f"It is damaged, or is not a backup of emclab ({error}).") from error
        yield reader
