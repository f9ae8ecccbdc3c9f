"""Times loading, saving and reading rows of a model in PyTorch, beside the plain safetensors file.

It needs `pip install torch transformers safetensors`, and a causal language model in one file.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import safetensors.torch
import torch
import transformers

import tunstall
import tunstall.torch
import tunstall.transformers
from tunstall.safetensors import safe_open

WEIGHTS = "model.safetensors"
TOKENS = 8
TURNS = 9


def verdict(what: str, figure: float, most: float, unit: str = "x") -> bool:
    met = figure <= most
    print(f"{figure:9.3f}{unit} <= {most:.4g}{unit}  {'met' if met else 'MISSED':<7} {what}")
    return met


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    _result = call()  # It is freed after the clock has stopped.
    return time.perf_counter() - start


def again(call: Callable[[], object]) -> float:
    """The second of two calls, which gets the memory that the first has freed. A virtual machine
    may give back what stays free for longer, and touching that again can take 3 ms a megabyte."""
    call()
    return seconds(call)


def peak_megabytes() -> float:
    """Linux's high-water mark of this process, which, unlike `getrusage`, is not inherited."""
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def load_and_run(way: str, folder: Path) -> tuple[object, torch.Tensor]:
    """The model, and its logits."""
    automatic = transformers.AutoModelForCausalLM
    model = {
        "plain": automatic.from_pretrained,
        "unmapped": partial(automatic.from_pretrained, disable_mmap=True),
        "ours": partial(tunstall.transformers.from_pretrained, automatic),
    }[way](folder)
    with torch.inference_mode():
        return model, model(torch.arange(TOKENS)[None]).logits


def first_load(way: str, folder: Path) -> None:
    """Prints the time and the peak of memory of a process that does nothing else."""
    # Imports the model's code, which takes longer than loading does.
    transformers.MODEL_FOR_CAUSAL_LM_MAPPING[type(transformers.AutoConfig.from_pretrained(folder))]
    print(json.dumps([1e3 * seconds(partial(load_and_run, way, folder)), peak_megabytes()]))


def loading(plain: Path, packed: Path) -> list[bool]:
    """The plain file is mapped, and takes no new memory. Unmapped, it is read into new memory."""
    ways = {"plain": plain, "unmapped": plain, "ours": packed}
    if not torch.equal(load_and_run("plain", plain)[1], load_and_run("ours", packed)[1]):
        sys.exit("error: the logits differ")
    turns = [[again(partial(load_and_run, *way)) for way in ways.items()] for _ in range(TURNS)]
    commands = [[sys.executable, __file__, ways[way], "--first-load", way] for way in ways]
    firsts = [[json.loads(subprocess.check_output(it)) for it in commands] for _ in range(2)]
    first, peak = np.min(firsts, axis=0).T
    figures = {
        "the best time, ms": (1e3 * np.min(turns, axis=0), 1.3),
        "the median time, ms": (1e3 * np.median(turns, axis=0), 1.3),
        "the first time in a process, ms": (first, 1.3),
        "that process's peak of memory, MB": (peak, 1),
    }
    print(f"\n{f'loading, and a pass over {TOKENS} tokens':<40}", *(f"{it:>8}" for it in ways))
    for what, (row, _) in figures.items():
        print(f"{what:<40}", *(f"{it:8.1f}" for it in row))
    return [verdict(what, row[-1] / row[0], most) for what, (row, most) in figures.items()]


def saving(plain: Path, packed: Path) -> list[bool]:
    """To a new file each time. Neither waits for the disk."""
    loaded = safetensors.torch.load_file(plain / WEIGHTS)
    tensors, path = {name: tensor.clone() for name, tensor in loaded.items()}, packed / "saved"
    savers = {
        "safetensors": safetensors.torch.save_file,
        "ours, 2 threads": partial(tunstall.torch.save_file, threads=2),
        "ours, 1 thread": partial(tunstall.torch.save_file, threads=1),
    }
    times: dict[str, list[float]] = {name: [] for name in savers}
    for _ in range(TURNS):
        for name, save in savers.items():
            path.unlink(missing_ok=True)
            times[name].append(seconds(partial(save, tensors, path)))
    if tunstall.Reader(path)[:] != safetensors.torch.save(tensors):
        sys.exit("error: the saved file differs")
    print(f"\n{'save_file, ms':<40}{'best':>9}{'median':>9}")
    for name, taken in times.items():
        print(f"{name:<40}{1e3 * min(taken):9.1f}{1e3 * median(taken):9.1f}")
    print(f"\n{'load_file, ms':<40}{'best':>9}")
    for threads in 2, 1:
        load = partial(tunstall.torch.load_file, path, threads=threads)
        print(f"{f'ours, threads={threads}':<40}{1e3 * min(map(seconds, [load] * TURNS)):9.1f}")
    return [verdict("saving", min(times["ours, 2 threads"]) / min(times["safetensors"]), 1.5)]


def rows(plain: Path, packed: Path) -> list[bool]:
    """Random rows of the largest tensor. `read_many_into` is given its ranges and its buffer."""
    path, content = packed / f"{WEIGHTS}.tun", np.memmap(plain / WEIGHTS, mode="r")
    start = 8 + int(content[:8].view("<u8")[0])
    header = json.loads(content[8:start].tobytes())
    header.pop("__metadata__", None)
    name = max(header, key=lambda name: np.prod(header[name]["shape"]))
    (first, stop), count = header[name]["data_offsets"], header[name]["shape"][0]
    row_bytes, random, reader = (
        (stop - first) // count,
        np.random.default_rng(0),
        tunstall.Reader(path),
    )
    # Each has its own reader, so that none finds tables in the cache that another has just used.
    slices = [safe_open(path, "pt", threads=it).get_slice(name) for it in (1, 1, 2)]

    met, columns = [], ("read_many_into", "a list", "a tensor", "2 threads")
    print(f"\n{'slice[ids], median us':<24}" + "".join(f"{it:>16}" for it in columns))
    for size in 1, 8, 64, 512, 4096:
        times, out = [], np.empty((size, row_bytes), np.uint8)
        for _ in range(max(40, 4000 // size)):
            ids = random.integers(count, size=(4, size))
            ranges = start + first + np.column_stack([ids[0], ids[0] + 1]) * row_bytes
            calls = [
                partial(reader.read_many_into, ranges, out),
                partial(slices[0].__getitem__, ids[1].tolist()),
                partial(slices[1].__getitem__, torch.from_numpy(ids[2])),
                partial(slices[2].__getitem__, torch.from_numpy(ids[3])),
            ]
            taken = {at: 1e6 * seconds(calls[at]) for at in random.permutation(len(calls))}
            times.append([taken[at] for at in range(len(calls))])
        bare, *sliced, threaded = figures = np.median(times, axis=0)
        print(f"{size:<24}" + "".join(f"{it:16.1f}" for it in figures))
        met.append(partial(verdict, f"{size} rows", max(sliced), 1.1 * bare + 20, " us"))
    met.append(partial(verdict, f"{size} rows, two threads over one", threaded / min(sliced), 1))
    return [judge() for judge in met]


SECTIONS = {"loading": loading, "saving": saving, "rows": rows}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help=f"holds config.json and {WEIGHTS}")
    parser.add_argument("--only", choices=SECTIONS, action="append", help="only this section")
    parser.add_argument("--check", action="store_true", help="fail if a target is missed")
    parser.add_argument("--first-load", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    transformers.utils.logging.disable_progress_bar()
    if arguments.first_load:
        return first_load(arguments.first_load, arguments.folder)
    if not (arguments.folder / WEIGHTS).is_file():
        parser.error(f"{arguments.folder} has no {WEIGHTS}")

    with tempfile.TemporaryDirectory() as directory:
        packed = Path(directory)
        for settings in arguments.folder.glob("*config.json"):
            shutil.copy(settings, packed)
        blob = tunstall.compress((arguments.folder / WEIGHTS).read_bytes(), threads=0)
        (packed / f"{WEIGHTS}.tun").write_bytes(blob)
        del blob
        sections = [SECTIONS[name] for name in arguments.only or SECTIONS]
        met = [it for section in sections for it in section(arguments.folder, packed)]
    if arguments.check and not all(met):
        sys.exit(f"error: {met.count(False)} of the targets missed")


if __name__ == "__main__":
    main()
