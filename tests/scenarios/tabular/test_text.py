import random

import pytest

from momgrasp.engine import InputError
from momgrasp.scenarios.tabular.text import read_text

WESTERN = ["Café", "Straße", "ÅÄÖ", "Ærø", "€", "Ã", "½", "Œuvre", "l’église", "76°36'53\"W", "Bakery", "S1", "S2"]
OTHERS = ["Łódź", "Москва", "北京", "Ελλάδα", "😀"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_short_and_long_files_come_back_in_every_encoding(tmp_path, encoding):
    rng = random.Random(1)
    for _ in range(150):
        names, separator = WESTERN + OTHERS * (encoding != "cp1252"), rng.choice(",;\t")
        rows = [[rng.choice(names), *map(str, rng.sample(range(99), 3))] for _ in range(rng.choice([1, 2, 3, 200]))]
        text = "".join(separator.join(row) + "\n" for row in [["name", "x", "y", "demand"], *rows])
        (tmp_path / "file").write_bytes(text.replace("\n", rng.choice(["\n", "\r\n", "\r"])).encode(encoding))
        assert read_text(tmp_path / "file") == text


@pytest.mark.parametrize("content", [b"", b"x", "Route #1: 2 1".encode("utf-16-be"), "# coding: cp1252\né".encode()])
def test_the_shortest_files(tmp_path, content):
    (tmp_path / "file").write_bytes(content)
    assert read_text(tmp_path / "file") == content.decode("utf-16-be" if b"\0" in content else "utf-8")


def test_a_file_whose_bytes_also_make_sound_utf_16(tmp_path):
    (tmp_path / "file").write_bytes("a,b\t\xa0,\xa0x".encode("cp1252"))
    assert read_text(tmp_path / "file") == "a,b\t\xa0,\xa0x"


@pytest.mark.parametrize(
    "content",
    [
        b"\xef\xbb\xbfname,x\nCaf\xe9,1\n",
        "name,x\nA,1\n".encode("utf-16")[:-1],
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
        b"a,\x81\n1",
        "name,x\nMüller,10".encode("cp850"),
        b"name \0,x\n1",
    ],
)
def test_damaged_text_and_other_files_are_refused(tmp_path, content):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match="file is not a text file"):
        read_text(tmp_path / "file")
