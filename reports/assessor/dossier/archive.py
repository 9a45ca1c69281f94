"""A ZIP file that is handed on piece by piece, with the checksum of each member."""

import hashlib
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import IO, cast

_PIECE = 2**18


class _Sink:
    """It cannot seek, which makes `zipfile` write each member's size after its data."""

    def __init__(self) -> None:
        self.pieces: list[bytes] = []

    def write(self, data: bytes) -> int:
        self.pieces.append(bytes(data))
        return len(data)

    def flush(self) -> None:
        pass

    def drain(self) -> Iterator[bytes]:
        data, self.pieces = b"".join(self.pieces), []
        if data:
            yield data


class Archive:
    def __init__(self, folder: str, made_at: datetime) -> None:
        self.checksums: dict[str, str] = {}
        self.damaged: list[str] = []
        self._folder, self._stamp, self._sink = folder, made_at.timetuple()[:6], _Sink()
        self._zip = zipfile.ZipFile(cast(IO[bytes], self._sink), "w")

    def add(
        self, path: str, content: bytes | Iterable[bytes], recorded: str | None = None
    ) -> Iterator[bytes]:
        """A stored file is listed with its `recorded` SHA-256, so that one altered since fails the check."""
        info, digest = zipfile.ZipInfo(f"{self._folder}/{path}", self._stamp), hashlib.sha256()
        # A PDF is packed already. Level 0 and not "stored", which readers of a stream cannot find the end of.
        info.compress_type, info.external_attr = zipfile.ZIP_DEFLATED, 0o100644 << 16
        info._compresslevel = 0 if path.endswith(".pdf") else 1  # type: ignore[attr-defined]
        is_whole = isinstance(content, bytes)
        pieces = _pieces(content) if isinstance(content, bytes) else content
        with self._zip.open(info, "w", force_zip64=not is_whole) as member:
            for piece in pieces:
                digest.update(piece)
                member.write(piece)
                yield from self._sink.drain()
        self.checksums[path] = recorded or digest.hexdigest()
        if self.checksums[path] != digest.hexdigest():
            self.damaged.append(path)
        yield from self._sink.drain()

    def finish(self) -> Iterator[bytes]:
        lines = "".join(f"{checksum}  {path}\n" for path, checksum in sorted(self.checksums.items()))
        yield from self.add("SHA256SUMS", lines.encode())
        self._zip.close()
        yield from self._sink.drain()


def _pieces(content: bytes) -> Iterator[bytes]:
    return (content[start : start + _PIECE] for start in range(0, len(content), _PIECE))
