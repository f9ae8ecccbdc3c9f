"""The folder of a model for `transformers`, which is local or is downloaded from the hub."""

import glob
import os
from pathlib import Path
from typing import Any, TypeVar

from tunstall._frameworks import import_extra
from tunstall._model_files import EXTENSION, Opener, is_index, read_index, weights_in
from tunstall._reader import Reader

_T = TypeVar("_T")

HUB_OPTIONS = ("cache_dir", "force_download", "local_files_only", "revision", "token")
_SETTINGS = ("config.json", "generation_config.json", "adapter_config.json", "*.py")


class ModelFolder:
    """Downloads only the files that are asked for, into the hub's usual cache."""

    def __init__(
        self, name_or_path: str | os.PathLike[str], subfolder: str, hub_options: dict[str, Any]
    ) -> None:
        name = os.fspath(name_or_path)
        self._subfolder, self._options = subfolder, hub_options
        self._repository = None if os.path.isdir(name) else name
        self.path = Path(name, subfolder)
        if os.path.isfile(name):
            raise NotADirectoryError(f"{name!r} is a file: name the folder that holds it")
        if self._repository and not _is_hub_name(name_or_path):
            raise FileNotFoundError(f"there is no folder {name!r}: check the path")
        self._download(*_SETTINGS)

    def _download(self, *patterns: str) -> None:
        if self._repository is None:
            return
        folder = Path(self._subfolder)
        wanted = [(folder / it).as_posix() + end for it in patterns for end in ("", EXTENSION)]
        hub = import_extra("huggingface_hub", "transformers")
        try:
            snapshot = hub.snapshot_download(
                self._repository, allow_patterns=wanted, **self._options
            )
        except OSError as error:
            error.add_note(f"{self._repository!r} is no folder here, so it was sought on the hub.")
            raise
        self.path = Path(snapshot, folder)
        # A snapshot is named after its commit. Later files must come from the same one.
        self._options = self._options | {"revision": Path(snapshot).name}

    def weights(self, name: str | None, variant: str | None, opener: Opener) -> Path:
        """The file of weights or their index: the one that the config names, or else the usual."""
        part = f".{variant}" if variant else ""
        usual = f"model{part}.safetensors", f"model.safetensors.index{part}.json"
        names = (os.path.basename(name),) if name else usual
        self._download(*map(glob.escape, names))
        weights = weights_in(self.path, names)
        if self._repository and is_index(weights):
            self._download(*map(glob.escape, set(read_index(weights, opener).values())))
        return weights


def local_base(link: _T, subfolder: str, variant: str | None, options: dict[str, Any]) -> _T | Path:
    """A base's folder, downloaded if it is a name on the hub. Any other base stays as it is."""
    if not isinstance(link, str | os.PathLike):
        return link
    if os.path.isdir(inner := Path(link, subfolder)):
        return inner
    if os.path.exists(link) or not _is_hub_name(link):
        return link
    # The revision is that of the model itself.
    folder = ModelFolder(link, subfolder, options | {"revision": None})
    folder.weights(None, variant, Reader)
    return folder.path


def _is_hub_name(name: str | os.PathLike[str]) -> bool:
    return isinstance(name, str) and name.count("/") <= 1 and name[:1] not in "./~"
