"""Unpack a gzip file, or a zip archive that holds one file."""

import gzip
import io
import zipfile
from pathlib import Path, PurePosixPath

from mcsim.base import limits
from mcsim.base.errors import InputError


def _only_member(archive: zipfile.ZipFile, path: Path) -> str:
    # macOS adds hidden files to the archives that it makes.
    names = [name for name in archive.namelist() if not name.endswith("/")]
    names = [name for name in names if not PurePosixPath(name).name.startswith(".")]
    if not names:
        raise InputError(f"{path}: is an empty archive")
    if len(names) > 1:
        cause = f"holds {len(names)} files ({', '.join(names[:5])})"
        raise InputError(f"{path}: {cause}; unpack it, and name one of them in `file`")
    return names[0]


def unpacked(content: bytes, path: Path) -> tuple[bytes, str]:
    """Return the bytes of the data and the suffix that tells their format. Other files pass through unchanged."""
    suffix = path.suffix.lower()
    most = limits.DATA_BYTES + 1  # The size that an archive declares may be false, so we limit the bytes that we read.
    try:
        if content.startswith(b"\x1f\x8b"):
            name = path.stem if suffix == ".gz" else path.name
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(most)
        elif suffix == ".zip":
            archive = zipfile.ZipFile(io.BytesIO(content))
            name = _only_member(archive, path)
            # Python unpacks the other methods without regard to the number of bytes that was asked for.
            if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{path}: uses a method of compression that cannot be read; unpack it first")
            content = archive.open(name).read(most)
        else:
            return content, suffix
    except InputError:
        raise
    except Exception as error:  # A damaged or encrypted archive raises errors of many types.
        raise InputError(f"{path}: cannot be unpacked: {error}") from None
    if len(content) > limits.DATA_BYTES:
        raise InputError(f"{path}: is larger than the limit of {limits.DATA_BYTES:,} bytes when it is unpacked")
    return content, PurePosixPath(name).suffix.lower()
