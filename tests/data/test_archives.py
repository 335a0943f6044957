"""Packed files are read as the files inside them."""

import gzip
import io
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import mcsim
from mcsim.base import limits
from tests.data.support import PLAIN, read_series

TEXT = PLAIN.encode()
PARQUET = pd.read_csv(io.StringIO(PLAIN)).to_parquet()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


PACKED = {
    "a.csv.gz": gzip.compress(TEXT),
    "a.parquet.GZ": gzip.compress(PARQUET),
    "unpacked by the browser.csv.gz": TEXT,
    "a.zip": zipped({"folder/": "", "folder/a.csv": TEXT, "__MACOSX/folder/._a.csv": "x"}),
    "b.zip": zipped({"a.parquet": PARQUET}),
}
BROKEN = {
    "holds 2 files (a.csv, b.csv)": ("a.zip", zipped({"a.csv": TEXT, "b.csv": TEXT})),
    "is an empty archive": ("a.zip", zipped({})),
    "uses a method of compression": ("a.zip", zipped({"a.csv": TEXT}, zipfile.ZIP_BZIP2)),
    "cannot be unpacked: File is not a zip": ("a.zip", TEXT),
    "cannot be unpacked: Compressed file ended": ("a.csv.gz", gzip.compress(TEXT)[:-12]),
    "is larger than the limit of 5,000 bytes when": ("a.csv.gz", gzip.compress(b"1\n" * 2501)),
    "is larger than the limit of 5,000 bytes when it": ("a.zip", zipped({"a.csv": b"1\n" * 2501})),
}


@pytest.mark.parametrize("name", PACKED)
def test_a_packed_file_is_read(name):
    Path(name).write_bytes(PACKED[name])
    assert read_series(name).values.tolist() == [1.5, -2.25, 1234.5, 4]


@pytest.mark.parametrize("cause", BROKEN)
def test_an_archive_that_cannot_be_used_is_refused(cause, monkeypatch):
    monkeypatch.setattr(limits, "DATA_BYTES", 5000)
    name, content = BROKEN[cause]
    Path(name).write_bytes(content)
    with pytest.raises(mcsim.InputError) as error:
        read_series(name)
    assert f"{name}: {cause}" in str(error.value)
