"""Saved codes: training, storing, and `code=`."""

import io
import pickle
from pathlib import Path

import numpy as np
import pytest

import tunstall
from tunstall import Code, SavedCode

ROWS = np.random.default_rng(0).poisson(1, (200, 300)).astype("u1")
CODE = SavedCode.train(ROWS)
RECORD = ROWS[0].tobytes()


@pytest.mark.parametrize("mode", ["fast", "balanced", "small"])
def test_a_trained_code_makes_a_record_smaller(mode: tunstall.Mode) -> None:
    code = SavedCode.train(ROWS, mode)
    assert len(tunstall.compress(RECORD, code=code)) < len(tunstall.compress(RECORD, mode))


@pytest.mark.parametrize("code", [CODE, Code.fit(ROWS, order=1, bits=8)], ids=["trained", "built"])
@pytest.mark.parametrize("data", [ROWS, ROWS[:0], ROWS[1].astype("f4"), np.arange(256, dtype="u1")])
def test_every_way_of_reading_takes_the_code(code: SavedCode | Code, data: np.ndarray) -> None:
    blob, out = tunstall.compress(data, code=code), np.empty_like(data)
    assert tunstall.decompress(blob, code=code) == data.tobytes()
    assert tunstall.decompress(blob, out, code=code) == data.nbytes
    assert np.array_equal(out, data)
    reader = pickle.loads(pickle.dumps(tunstall.Reader(blob, code=code)))
    assert reader[7:99] == data.tobytes()[7:99]
    reader.verify()


@pytest.mark.parametrize("code", [CODE, Code.fit(ROWS, order=0, bits=8)], ids=["trained", "built"])
def test_a_code_serves_each_byte_position_of_an_element(code: SavedCode | Code) -> None:
    noise = np.random.default_rng(1).integers(0, 256, ROWS.shape, "u1")
    data = np.stack([ROWS, noise], axis=-1).tobytes()
    blob = tunstall.compress(data, code=code, element_size=2)
    assert len(blob) < 0.7 * len(data) < len(tunstall.compress(data, code=code))
    assert tunstall.decompress(blob, code=code) == data
    assert tunstall.Reader(blob, code=code)[70_001:70_100] == data[70_001:70_100]


def test_samples_come_in_any_form() -> None:
    assert SavedCode.train(row for row in ROWS) == SavedCode.train(list(map(bytes, ROWS)))
    for one in ROWS.tobytes(), bytearray(ROWS), memoryview(ROWS), [ROWS], np.asfortranarray(ROWS):
        assert SavedCode.train(one) == CODE


def test_it_is_stored_and_comes_back(tmp_path: Path) -> None:
    path, other = tmp_path / "rows.code", SavedCode.train(b"abc")
    other.save(path)
    with pytest.raises(FileExistsError):
        CODE.save(path)
    assert SavedCode.load(path) == other != CODE
    CODE.save(path, overwrite=True)
    blob = tunstall.compress(RECORD, code=CODE)
    for back in (
        SavedCode.load(str(path)),
        SavedCode.from_bytes(path.read_bytes()),
        pickle.loads(pickle.dumps(CODE)),
    ):
        assert {back} == {CODE}
        assert tunstall.decompress(blob, code=back) == RECORD


def test_a_loaded_code_keeps_the_bytes_that_its_symbols_stand_for() -> None:
    # From `tunstall build --pmf a=0.7,b=0.3 --bits 2 --save`.
    saved = bytes.fromhex(
        "8954554301010261624ee9e7fcccccccccccccd9fe99999999"
        "99999d0006147ae147ae14ffb0ce23e33aa829d0124c9873"
    )
    blob = tunstall.compress(b"aaab" * 50, code=SavedCode.from_bytes(saved))
    code = pickle.loads(pickle.dumps(Code.from_bytes(saved)))
    assert tunstall.decompress(blob, code=code) == b"aaab" * 50


def test_misuse() -> None:
    blob = tunstall.compress(RECORD, code=CODE)
    for call, error, message in [
        (lambda: tunstall.decompress(blob), tunstall.Error, r"same code.*code="),
        (lambda: tunstall.Reader(blob)[0], tunstall.Error, r"same code.*code="),
        (lambda: tunstall.decompress(blob, code=SavedCode.train(b"a")), tunstall.Error, "wrong"),
        (lambda: tunstall.compress(b"", code="rows.code"), TypeError, "load"),
        (lambda: SavedCode.train([]), tunstall.Error, "empty"),
        (lambda: SavedCode.train(b"a", "tiny"), tunstall.Error, "unknown mode"),
        (lambda: SavedCode.train(["text"]), TypeError, "bytes-like"),
        (lambda: SavedCode.from_bytes(CODE.to_bytes()[:-1]), tunstall.CorruptError, "cut short"),
        (lambda: SavedCode(b""), TypeError, "train"),
        (lambda: Code.from_bytes(CODE.to_bytes()), tunstall.Error, "SavedCode"),
    ]:
        with pytest.raises(error, match=message):
            call()


@pytest.mark.parametrize("before", [None, b"the code that data depends on"])
@pytest.mark.parametrize("overwrite", [False, True])
def test_a_save_that_fails_in_closing_changes_nothing(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, overwrite: bool, before: bytes | None
) -> None:
    class OverQuota(io.FileIO):
        def close(self) -> None:
            is_cut = not self.closed and self.tell() > len(before or b"")
            super().close()
            if is_cut:
                raise OSError(122, "Disk quota exceeded")

    code, path = tunstall.SavedCode.train(bytes(range(99)) * 99 + bytes(9999)), tmp_path / "code"
    if before:
        path.write_bytes(before)
    with monkeypatch.context() as patch:
        patch.setattr("builtins.open", OverQuota)
        with pytest.raises(OSError, match=r"quota|exists"):
            code.save(path, overwrite=overwrite)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == ([before] if before else [])


def test_overwriting_keeps_a_link_and_the_permissions(tmp_path: Path) -> None:
    code, path, link = tunstall.SavedCode.train(b"aab" * 99), tmp_path / "code", tmp_path / "link"
    path.touch(0o600)
    link.symlink_to(path)
    code.save(link, overwrite=True)
    assert (tunstall.SavedCode.load(path), path.stat().st_mode & 0o777) == (code, 0o600)
    assert link.is_symlink()
