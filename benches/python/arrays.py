"""Times model files against ZipNN, arrays against pcodec and Blosc2, and a row of a Zarr chunk.

Every call is one-shot and on one thread, and ours is given no options. The peers come from
`pip install zipnn pcodec blosc2 zarr safetensors ml_dtypes`; ZipNN brings PyTorch with it.
"""

import argparse
import itertools
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import numpy as np
from coders import TURNS, Blosc2, Coder, Ours, OursAllocating, Pcodec, ZipNN, best_seconds, race

# Added to both sizes against pcodec, so that ratios of tiny sizes do not rule the mean.
SLACK = 0.01
ZARR_CHUNK = (2048, 1024)


def compare(
    inputs: dict[str, np.ndarray],
    peer: Callable[[np.ndarray], Coder],
    slack: float = 0,
    own: type[Ours] = Ours,
) -> dict[str, list[float]]:
    """Prints each input's figures, and returns its ratios."""
    figures = f"{'size, %':>9}{'encode':>8}{'decode':>8}"
    print(f"\n{'':<24}{'ours':>25} |{peer.__name__:>25} |")
    print(f"{'':<24}{figures} |{figures} |    size  encode  decode")
    ratios: dict[str, list[float]] = {"size": [], "encoding": [], "decoding": []}
    for name, array in inputs.items():
        ours, theirs = scores = race([own(array), peer(array)], array.nbytes)
        size = (ours.size + slack) / (theirs.size + slack)
        row = size, ours.encode / theirs.encode, ours.decode / theirs.decode
        for column, ratio in zip(ratios.values(), row, strict=True):
            column.append(ratio)
        cells = [f"{100 * each.size:9.2f}{each.encode:8.0f}{each.decode:8.0f}" for each in scores]
        print(f"{name:<24}{cells[0]} |{cells[1]} |{row[0]:8.3f}{row[1]:8.2f}{row[2]:8.2f}")
    return ratios


def verdict(
    what: str,
    ratios: list[float],
    summary: Callable[[list[float]], float] = geometric_mean,
    *,
    least: float | None = None,
    most: float | None = None,
) -> bool:
    figure = summary(ratios)
    met = (least is None or figure >= least) and (most is None or figure <= most)
    goal = f">= {least}x" if least else f"<= {most}x" if most else ""
    word = ("met" if met else "MISSED") if goal else ""
    spread = f"median {median(ratios):.2f}, {min(ratios):.2f} to {max(ratios):.2f}"
    print(f"{figure:8.3f}x {goal:>9}  {word:<7} {what} ({spread})")
    return met


def models(paths: list[Path]) -> list[bool]:
    inputs = {path.name: np.fromfile(path, np.uint8) for path in paths}
    print("\nOurs decodes into a given buffer, which ZipNN cannot")
    compare(inputs, ZipNN)
    print("\nBoth allocate their results")
    ratios = compare(inputs, ZipNN, own=OursAllocating)
    return [
        verdict("size of the worst file", ratios["size"], max, most=1.01),
        verdict("decoding", ratios["decoding"], least=2.5),
        verdict("encoding", ratios["encoding"], least=1.5),
    ]


def arrays(paths: list[Path]) -> list[bool]:
    inputs = {path.name: np.load(path) for path in paths}
    ratios = compare(inputs, Pcodec, SLACK)
    met = [
        verdict(f"size, with {SLACK:.0%} of the raw size added to both", ratios["size"], most=1.0),
        verdict("the same, of the worst array", ratios["size"], max, most=1.3),
        verdict("decoding", ratios["decoding"], least=2),
        verdict("encoding", ratios["encoding"], least=2),
    ]
    for what, column in compare(inputs, Blosc2).items():
        verdict(what, column)
    return met


def hard_numbers(_: list[Path]) -> list[bool]:
    """Generated numbers whose bytes are alike in ways that planes do not keep."""
    random, count = np.random.default_rng(0), 1 << 20
    normal = random.standard_normal(count, np.float32)
    values = random.standard_normal(1 << 20)
    inputs = {
        "half of them zeros": np.maximum(normal, 0),
        "a few values common": values[random.zipf(1.2, count) % len(values)],
        "a sine": np.sin(np.arange(count) / 1000),
    }
    compare(inputs, Pcodec)
    return []


def loading(paths: list[Path]) -> list[bool]:
    """The largest model, from files in the page cache. Rows are those of its largest tensor."""
    import ml_dtypes  # noqa: F401
    import safetensors

    from tunstall.safetensors import safe_open

    path = max(paths, key=lambda path: path.stat().st_size)
    model = np.fromfile(path, np.uint8)
    ours, peer = Ours(model), ZipNN(model)
    scores = race([ours, peer], model.size)
    with safetensors.safe_open(path, "numpy") as file:
        shapes = {name: file.get_slice(name).get_shape() for name in file.offset_keys()}
    name = max(shapes, key=lambda name: np.prod(shapes[name]))
    rows = itertools.cycle(np.random.default_rng(0).permutation(shapes[name][0]).tolist())
    largest = max(range(len(peer.tensors)), key=lambda at: len(peer.tensors[at]))

    def read(opener: Callable[..., Any], path: Path, count: int | None) -> object:
        with opener(path, "numpy") as file:
            if count is None:
                return [file.get_tensor(name) for name in shapes]
            table = file.get_slice(name)
            return [table[row : row + 1] for row in itertools.islice(rows, count)]

    with tempfile.TemporaryDirectory() as directory:
        packed = Path(directory, "model.tun")
        packed.write_bytes(ours.blob)
        files = (safetensors.safe_open, path), (safe_open, packed)
        calls = {
            "loading every tensor": [*(partial(read, *it, None) for it in files), peer.decode],
            "opening, and 8 rows": [
                *(partial(read, *it, 8) for it in files),
                lambda: peer.coders[largest].decompress(peer.blobs[largest]),
            ],
            "opening, and 1,008 rows": [partial(read, *it, 1008) for it in files],
        }
        print(f"\n{path.name:<24}{'plain':>9}{'ours':>9}{'ZipNN':>9}")
        sizes = [model.size * share / 1e6 for share in (1, *(it.size for it in scores))]
        print(f"{'size, MB':<24}" + "".join(f"{size:9.1f}" for size in sizes))
        print(
            f"{'compressing, ms':<33}"
            + "".join(f"{model.size / 1e3 / it.encode:9.1f}" for it in scores)
        )
        for what, rivals in calls.items():
            turns = [[best_seconds(call) for call in rivals] for _ in range(TURNS)]
            print(f"{what:<24}" + "".join(f"{1e3 * it:9.1f}" for it in np.min(turns, axis=0)))
    return []


def zarr_row(paths: list[Path]) -> list[bool]:
    """The end of the largest file, as one chunk of two-byte elements in a directory."""
    import zarr
    from zarr.codecs import ZstdCodec

    from tunstall.zarr import TunstallArrayCodec

    path, size = max(paths, key=lambda path: path.stat().st_size), 2 * np.prod(ZARR_CHUNK)
    if path.stat().st_size < size:
        print(f"\nskipped: the Zarr chunk, which needs a file of {size} bytes")
        return []
    data = np.fromfile(path, np.uint8)[-size:].view("<u2").reshape(ZARR_CHUNK)
    setups = {
        "tunstall_array": {"serializer": TunstallArrayCodec(), "compressors": None},
        "Zstd": {"compressors": ZstdCodec()},
        "no compression": {"compressors": None},
    }
    rows = itertools.cycle(np.random.default_rng(0).permutation(len(data)).tolist())
    with tempfile.TemporaryDirectory() as directory:
        stored = {
            name: zarr.create_array(Path(directory, name), data=data, chunks=data.shape, **setup)
            for name, setup in setups.items()
        }
        times = {name: ([], []) for name in stored}
        for _, (name, array) in itertools.product(range(4 * TURNS), stored.items()):
            row = next(rows)
            if not np.array_equal(array[row], data[row]):
                sys.exit(f"error: {name} did not round-trip")
            times[name][0].append(best_seconds(lambda array=array: array[next(rows)]))
            times[name][1].append(best_seconds(lambda array=array: array[:]))
        print(f"\nA chunk of {size >> 20} MiB from {path.name}")
        print(f"{'':<24}{'size, %':>9}{'a row, ms':>12}{'all, ms':>10}")
        for name, (row, whole) in times.items():
            share = 100 * stored[name].nbytes_stored() / size
            print(f"{name:<24}{share:9.2f}{min(row) * 1e3:12.2f}{min(whole) * 1e3:10.2f}")
    pairs = zip(times["tunstall_array"][0], times["Zstd"][0], strict=True)
    verdict("a row, against Zstd's", [theirs / ours for ours, theirs in pairs])
    return []


SECTIONS = {
    "models": (models, (".safetensors",)),
    "arrays": (arrays, (".npy",)),
    "hard": (hard_numbers, (".npy",)),
    "loading": (loading, (".safetensors",)),
    "zarr": (zarr_row, (".safetensors", ".npy")),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path, help="holds .safetensors and .npy files")
    parser.add_argument("--only", choices=SECTIONS, action="append", help="only this section")
    parser.add_argument("--file", default="", help="only files whose name holds this")
    parser.add_argument("--check", action="store_true", help="fail if a target is missed")
    arguments = parser.parse_args()
    if not arguments.directory.is_dir():
        parser.error(f"{arguments.directory} is not a directory")
    files = [path for path in sorted(arguments.directory.iterdir()) if arguments.file in path.name]

    print(f"Speeds are in MB/s of original data, the best of {TURNS} turns.")
    met = []
    for name in arguments.only or SECTIONS:
        section, suffixes = SECTIONS[name]
        if paths := [path for path in files if path.suffix in suffixes]:
            try:
                met += section(paths)
            except ModuleNotFoundError as error:
                sys.exit(f"error: {error}; install it, or choose other sections with --only")
        else:
            print(f"\nskipped: {name}, since there is no {' or '.join(suffixes)} file")
    if arguments.check and not met:
        sys.exit("error: no target was measured")
    if arguments.check and not all(met):
        sys.exit(f"error: {met.count(False)} of the targets missed")


if __name__ == "__main__":
    main()
