"""Times a model against its base beside XOR with zstd 1 and lmzip, and arrays beside pcodec.

Every call is one-shot and on one thread. The peers come from `pip install zstandard pcodec lmzip`.
"""

import argparse
import json
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from coders import TURNS, ArrayCoder, Coder, Ours, Pcodec, race

import tunstall

# The most that an array with zeros or products may take of the smaller peer's size.
CLOSE = 1.05


class OursAgainstBase(ArrayCoder):
    def __init__(self, old: Path, new: Path, mode: str) -> None:
        super().__init__(np.fromfile(new, np.uint8))
        self.base, self.mode = old.read_bytes(), mode

    def encode(self) -> int:
        self.blob = tunstall.compress(self.array, base=self.base, mode=self.mode)
        return len(self.blob)

    def decode(self) -> None:
        tunstall.decompress(self.blob, base=self.base, out=self.out)


class Zstd(ArrayCoder):
    def __init__(self, array: np.ndarray, level: int) -> None:
        import zstandard

        super().__init__(array)
        self.compressor = zstandard.ZstdCompressor(level=level)
        self.decompressor = zstandard.ZstdDecompressor()

    def encode(self) -> int:
        self.blob = self.compressor.compress(self.array)
        return len(self.blob)

    def decode(self) -> None:
        self.decompressor.stream_reader(self.blob).readinto(self.out.view(np.uint8))


def tensors(model: np.ndarray) -> dict[str, slice]:
    start = 8 + int(model[:8].view("<u8")[0])
    header = json.loads(model[8:start].tobytes())
    header.pop("__metadata__", None)
    return {name: slice(*(start + at for at in it["data_offsets"])) for name, it in header.items()}


class XorZstd(Zstd):
    """It is given the base with each tensor moved to its new place, which is not timed."""

    def __init__(self, old: Path, new: Path) -> None:
        super().__init__(np.fromfile(new, np.uint8), level=1)
        base, self.base = np.fromfile(old, np.uint8), np.zeros_like(self.array)
        theirs = tensors(base)
        for name, place in tensors(self.array).items():
            match = theirs.get(name) or theirs.get(name.partition(".")[2])
            if match and len(self.base[place]) == len(base[match]):
                self.base[place] = base[match]
        self.differences = np.empty_like(self.array)

    def encode(self) -> int:
        np.bitwise_xor(self.array, self.base, out=self.differences)
        self.blob = self.compressor.compress(self.differences)
        return len(self.blob)

    def decode(self) -> None:
        super().decode()
        self.out ^= self.base


class Lmzip(Coder):
    """It works only on files. Its size is what a model adds to an archive that holds its base."""

    def __init__(self, old: Path, new: Path, folder: Path) -> None:
        import lmz

        self.api, self.new, self.out = lmz, folder / "new.safetensors", folder / "out"
        self.first, self.archive = folder / "base.lmz", folder / "both.lmz"
        shutil.copyfile(new, self.new)
        lmz.compress(str(old), str(self.first), workers=1)

    def prepare(self) -> None:
        shutil.copyfile(self.first, self.archive)

    def encode(self) -> int:
        self.api.append(str(self.archive), str(self.new), workers=1)
        return self.archive.stat().st_size - self.first.stat().st_size

    def decode(self) -> None:
        self.api.extract(str(self.archive), self.new.name, str(self.out), overwrite=True, workers=1)

    def is_intact(self) -> bool:
        return self.out.read_bytes() == self.new.read_bytes()


def against_base(old: Path, new: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        coders = {
            "no base": Ours(np.fromfile(new, np.uint8)),
            **{mode: OursAgainstBase(old, new, mode) for mode in ("fast", "balanced", "small")},
            "XOR, zstd 1": XorZstd(old, new),
            "lmzip": Lmzip(old, new, Path(folder)),
        }
        scores = race(list(coders.values()), new.stat().st_size)
    print(f"\n{f'{old.stem} to {new.stem}':<32}{'size, %':>9}{'encode':>8}{'decode':>8}")
    for name, it in zip(coders, scores, strict=True):
        print(f"{name:<32}{100 * it.size:9.2f}{it.encode:8.0f}{it.decode:8.0f}")


def arrays() -> dict[str, np.ndarray]:
    random = np.random.default_rng(0)
    weights = random.normal(0, 0.02, (3000, 384)).astype("f4")
    y, x = np.mgrid[:100, :100]
    field = 500 + 150 * np.sin(x / 9) * np.cos(y / 7) + random.normal(0, 25, (40, 100, 100))
    return {
        "a volume in a background": (field * ((y - 50) ** 2 + (x - 50) ** 2 < 36**2)).astype("f4"),
        "a quarter of the rows zero": np.where(random.random((3000, 1)) < 0.25, 0, weights),
        "half pruned": np.where(np.abs(weights) > 0.0135, weights, 0),
        "half pruned, with signs": weights * (np.abs(weights) > 0.0135),
        "integers * 0.01": np.cumsum(random.integers(-300, 300, 400_000)) * 0.01,
    }


def zeros_and_products() -> list[bool]:
    figures = f"{'size, %':>9}{'decode':>8}"
    print(f"\n{'':<28}{'ours':>17}{'pcodec':>17}{'zstd 3':>17}\n{'':<28}{3 * figures}")
    met = []
    for name, array in arrays().items():
        coders = [Ours(array), Pcodec(array), Zstd(array, level=3)]
        ours, pcodec, zstd = scores = race(coders, array.nbytes)
        is_close = ours.size <= CLOSE * min(pcodec.size, zstd.size)
        met.append(is_close and ours.decode >= pcodec.decode)
        cells = "".join(f"{100 * it.size:9.2f}{it.decode:8.0f}" for it in scores)
        print(f"{name:<28}{cells}  {'met' if met[-1] else 'MISSED'}")
    return met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pairs", type=Path, nargs="*", help="a base, then its model, and so on")
    parser.add_argument("--check", action="store_true", help="fail if a target is missed")
    arguments = parser.parse_args()
    if len(arguments.pairs) % 2:
        parser.error("give the safetensors files in pairs, each base before its model")

    print(f"Speeds are in MB/s of original data, the best of {TURNS} turns.")
    try:
        for old, new in zip(arguments.pairs[::2], arguments.pairs[1::2], strict=True):
            against_base(old, new)
        met = zeros_and_products()
    except (ModuleNotFoundError, OSError) as error:
        sys.exit(f"error: {error}")
    if arguments.check and not all(met):
        sys.exit(f"error: {met.count(False)} of the targets missed")


if __name__ == "__main__":
    main()
