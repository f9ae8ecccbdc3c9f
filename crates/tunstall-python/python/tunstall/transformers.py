"""Loads a compressed folder with `transformers`, and patches nothing in it."""

import os
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from copy import deepcopy
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from tunstall._base import Base, bases_of, links_of
from tunstall._errors import Error
from tunstall._frameworks import import_extra
from tunstall._hub import HUB_OPTIONS, ModelFolder, local_base
from tunstall._lazy_weights import lazy_weights
from tunstall._model_files import EXTENSION, Opener, Shard, open_shards, read_whole, stored_as
from tunstall._reader import Reader
from tunstall._safetensors_header import TYPES

__all__ = ["from_pretrained"]

_torch = import_extra("torch", "transformers")
_transformers = import_extra("transformers", "transformers")

# Automatic classes and those of models have no common type.
_ModelClass: TypeAlias = Any
_Model: TypeAlias = Any
_Config: TypeAlias = Any
_Option: TypeAlias = Any

_CONFIG, _GENERATION = "config.json", "generation_config.json"
# A config would take these for its own settings, but the model must get them.
_MODEL_OPTIONS = ("dtype", "torch_dtype", "quantization_config")
# With these, a process keeps less than all the weights.
_DIVIDING_OPTIONS = (
    "quantization_config",
    "distributed_config",
    "tp_plan",
    "tp_size",
    "device_mesh",
)


def from_pretrained(
    model_class: _ModelClass,
    name_or_path: str | os.PathLike[str],
    *model_args: object,
    threads: int = 0,
    base: Base = None,
    **kwargs: _Option,
) -> _Model:
    """What `model_class.from_pretrained` gives for the original of a compressed folder.

    Args:
        model_class: A class such as `AutoModelForCausalLM` or `BertModel`.
        name_or_path: A folder, or the name of a model on the hub. Each of its files may be
            compressed or plain.
        threads: How many threads a read uses, or 0 for one on each core.
        base: What the weights were stored against, as in `tunstall.compress`, or a name on the hub.
        kwargs: As for `model_class.from_pretrained`, such as `dtype`, `device_map` or `revision`.

    Raises:
        Error: For what only works from plain files, such as an adapter.
    """
    _check_arguments(model_class, kwargs)
    hub_options = {name: kwargs.pop(name) for name in HUB_OPTIONS if name in kwargs}
    subfolder, variant = kwargs.pop("subfolder", ""), kwargs.pop("variant", None)
    folder = ModelFolder(name_or_path, subfolder, hub_options)
    bases = bases_of([local_base(link, subfolder, variant, hub_options) for link in links_of(base)])
    opener = partial(Reader, threads=threads, base=bases)
    if stored_as(folder.path / "adapter_config.json"):
        raise _needs_plain_files("the folder holds an adapter")

    with _settings(folder.path, opener) as settings:
        config, kwargs = _config(model_class, settings, kwargs)
        quantization = getattr(config, "quantization_config", None)
        if isinstance(quantization, dict) and quantization.get("quant_method") == "torchao":
            raise _needs_plain_files("the model is quantized by torchao")
        if kwargs.get("generation_config") is None and (settings / _GENERATION).exists():
            kwargs["generation_config"] = _transformers.GenerationConfig.from_pretrained(settings)

        weights = folder.weights(getattr(config, "transformers_weights", None), variant, opener)
        shards = open_shards(weights, opener)
        # Some models may keep a head in a file of its own.
        for name in getattr(type(config), "extra_files", ()):
            with suppress(FileNotFoundError):
                shards += open_shards(folder.weights(name, None, opener), opener)
        concrete = _concrete_class(model_class, config, kwargs.get("trust_remote_code"))
        is_kept_whole = _keeps_as_stored(concrete, config, kwargs, shards)
        with lazy_weights(shards, read_ahead=is_kept_whole) as state:
            # DeepSpeed's way of loading takes only real tensors.
            if _transformers.integrations.is_deepspeed_zero3_enabled():
                state = {name: weight[...] for name, weight in state.items()}
            loaded = concrete.from_pretrained(
                None, *model_args, config=_part_for(concrete, config), state_dict=state, **kwargs
            )
        model = loaded[0] if kwargs.get("output_loading_info") else loaded
        if model.can_generate() and kwargs.get("generation_config") is None:
            _take_older_generation_settings(model, settings)
    model.name_or_path = model.config.name_or_path = os.fspath(name_or_path)
    return loaded


def _check_arguments(model_class: _ModelClass, kwargs: dict[str, Any]) -> None:
    is_class = isinstance(model_class, type) and hasattr(model_class, "from_pretrained")
    if not (is_class and (hasattr(model_class, "from_config") or _is_model(model_class))):
        raise TypeError(
            f"model_class is {model_class!r}: give a class of models, such as AutoModelForCausalLM,"
            " and then the folder; a tokenizer loads with its own from_pretrained"
        )
    for name in ("state_dict", "gguf_file"):
        if kwargs.get(name) is not None:
            raise Error(f"{name} replaces the folder's weights: call the class's from_pretrained")
    if kwargs.get("use_safetensors") is False:
        raise Error("use_safetensors is False, but only safetensors are read: leave it out")


def _is_model(model_class: type) -> bool:
    return issubclass(model_class, _transformers.PreTrainedModel)


def _needs_plain_files(cause: str) -> Error:
    return Error(
        f"{cause}, which transformers reads only from plain files:"
        " restore them with `tunstall decompress -r`, and call the class's own from_pretrained"
    )


@contextmanager
def _settings(folder: Path, opener: Opener) -> Iterator[Path]:
    """A folder in which the configs and the model's own code are plain."""
    code = {path.name.removesuffix(EXTENSION) for path in folder.glob("*.py*")}
    names = [_CONFIG, _GENERATION, *(name for name in code if name.endswith(".py"))]
    files = {name: path for name in names if (path := stored_as(folder / name))}
    if all(path.name == name for name, path in files.items()):
        yield folder
        return
    with tempfile.TemporaryDirectory() as copy:
        for name, path in files.items():
            Path(copy, name).write_bytes(read_whole(path, opener))
        yield Path(copy)


def _config(
    model_class: _ModelClass, settings: Path, kwargs: dict[str, Any]
) -> tuple[_Config, dict[str, Any]]:
    """The config with the caller's changes, and the options that are left for the model."""
    config = kwargs.pop("config", None)
    if isinstance(config, _transformers.PreTrainedConfig):
        return config, kwargs
    if config is None and not (settings / _CONFIG).exists():
        raise FileNotFoundError(
            f"the model's folder has no {_CONFIG}: copy it there, or give config="
        )
    kept = {name: kwargs.pop(name) for name in _MODEL_OPTIONS if name in kwargs}
    if "trust_remote_code" in kwargs:
        kept["trust_remote_code"] = kwargs["trust_remote_code"]
    config_class = model_class.config_class if _is_model(model_class) else _transformers.AutoConfig
    if _is_model(model_class):
        kwargs.pop("trust_remote_code", None)
    config, unused = config_class.from_pretrained(
        os.fspath(config or settings), return_unused_kwargs=True, **kwargs
    )
    return config, unused | kept


def _concrete_class(
    model_class: _ModelClass, config: _Config, trust_remote_code: bool | None
) -> _ModelClass:
    """The class that an automatic one would choose, which it only does for a folder of weights."""
    if _is_model(model_class):
        return model_class
    known = getattr(model_class, "_model_mapping", {})
    has_own_code = model_class.__name__ in getattr(config, "auto_map", {})
    if type(config) in known and not has_own_code and isinstance(known[type(config)], type):
        return known[type(config)]
    # This way is right for every model, but can take a second.
    with _torch.device("meta"):
        return type(model_class.from_config(deepcopy(config), trust_remote_code=trust_remote_code))


def _part_for(model_class: _ModelClass, config: _Config) -> _Config:
    """A model of text alone takes its own part of a multimodal config."""
    text_class = config.sub_configs.get("text_config")
    if text_class is None or model_class.config_class is not text_class:
        return config
    part = config.get_text_config()
    if getattr(config, "quantization_config", None) is not None:
        part.quantization_config = config.quantization_config
    return part


def _take_older_generation_settings(model: _Model, settings: Path) -> None:
    """Without a file of their own they are in `config.json`, and the model's config drops them."""
    if (settings / _CONFIG).exists():
        model.generation_config = _transformers.GenerationConfig.from_pretrained(
            settings, config_file_name=_CONFIG, _from_model_config=True
        )


def _keeps_as_stored(
    model_class: _ModelClass, config: _Config, kwargs: dict[str, Any], shards: list[Shard]
) -> bool:
    """Whether all the tensors will end in main memory as they are, so decoding early costs none."""
    dtype = kwargs.get("dtype") or kwargs.get("torch_dtype") or "auto"
    dtype = str(config.dtype if dtype == "auto" else dtype).removeprefix("torch.")
    sizes = Counter[str | None]()
    for shard in shards:
        for entry in shard.entries.values():
            sizes[TYPES[entry.dtype].name] += entry.stop - entry.start
    return (
        model_class.__name__ in (config.architectures or ())
        and [name for name, _ in sizes.most_common(1)] == [dtype]
        and str(kwargs.get("device_map") or _torch.get_default_device()) == "cpu"
        and not any(kwargs.get(name) for name in _DIVIDING_OPTIONS)
    )
