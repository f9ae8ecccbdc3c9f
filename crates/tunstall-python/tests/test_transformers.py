"""Tiny models from compressed folders, with the plain folders as the references."""

import json
import shutil
from collections.abc import Callable
from pathlib import Path

import pytest

import tunstall

torch = pytest.importorskip("torch")
transformers = pytest.importorskip("transformers")
from_pretrained = pytest.importorskip("tunstall.transformers").from_pretrained

Causal = transformers.AutoModelForCausalLM
SIZES = {"hidden_size": 32, "intermediate_size": 48, "num_hidden_layers": 2, "vocab_size": 1100}
SIZES |= {"num_attention_heads": 4}
IDS = {"input_ids": torch.tensor([[5, 9, 2, 77]])}
SOUND = {"input_features": torch.ones(1, 8, 20), "decoder_input_ids": IDS["input_ids"]}
BESIDE_THE_LAYERS = ["model.embed_tokens", "model.norm", "model.rotary_emb", "lm_head"]
WHISPER = {"d_model": 24, "num_mel_bins": 8, "max_source_positions": 10, "encoder_layers": 1}
# The automatic class, the config and an input.
MODELS = {
    "decoder": (Causal, transformers.LlamaConfig(**SIZES, tie_word_embeddings=True), IDS),
    "experts": (Causal, transformers.MixtralConfig(**SIZES, num_key_value_heads=2), IDS),
    "encoder": (
        transformers.AutoModelForSequenceClassification,
        transformers.BertConfig(**SIZES, num_labels=3),
        IDS,
    ),
    "whisper": (
        transformers.AutoModelForSpeechSeq2Seq,
        transformers.WhisperConfig(**WHISPER, decoder_layers=1),
        SOUND,
    ),
}


@pytest.fixture(autouse=True)
def _many_batches(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr("tunstall._lazy_weights._BATCH", 10_000)


def compressed(plain: Path, pattern: str = "*.safetensors", **options: object) -> Path:
    """A copy of the folder, as `tunstall compress -r --only` makes it."""
    packed = Path(shutil.copytree(plain, plain.with_suffix(".packed")))
    for path in list(packed.glob(pattern)):
        Path(f"{path}.tun").write_bytes(tunstall.compress(path.read_bytes(), **options))
        path.unlink()
    return packed


def saved(folder: Path, kind: str = "decoder", **options: object) -> Path:
    torch.manual_seed(0)
    model = MODELS[kind][0].from_config(MODELS[kind][1])
    if model.can_generate():
        model.generation_config.update(max_new_tokens=3, repetition_penalty=1.5)
    model.save_pretrained(folder, **options)
    return folder


def assert_same(found: torch.nn.Module, expected: torch.nn.Module, inputs: dict = IDS) -> None:
    assert type(found) is type(expected)
    assert (found.dtype, found.training) == (expected.dtype, expected.training)
    assert found.config.to_diff_dict() == expected.config.to_diff_dict()
    assert torch.equal(found(**inputs)[0], expected(**inputs)[0])
    if expected.can_generate():
        assert found.generation_config.to_dict() == expected.generation_config.to_dict()


@pytest.mark.parametrize(("shard", "pattern"), [("1GB", "*.safetensors"), ("20KB", "*")])
@pytest.mark.parametrize("kind", MODELS)
def test_the_logits_are_identical(tmp_path: Path, kind: str, shard: str, pattern: str) -> None:
    (automatic, _, inputs), plain = MODELS[kind], saved(tmp_path / "m", kind, max_shard_size=shard)
    expected, packed = automatic.from_pretrained(plain), compressed(plain, pattern)
    for model_class, folder in (
        (automatic, packed),
        (type(expected), str(packed)),
        (automatic, plain),
    ):
        found, report = from_pretrained(model_class, folder, output_loading_info=True)
        assert_same(found, expected, inputs)
        assert not any(report.values())
        assert found.name_or_path == found.config.name_or_path == str(folder)


@pytest.mark.parametrize(
    "options",
    [
        {"dtype": torch.bfloat16},
        {"dtype": "auto", "device_map": "cpu"},
        {"dtype": "float16", "device_map": "auto"},
        {"attn_implementation": "eager", "rms_norm_eps": 0.5},
        {"device_map": {"model.layers": "disk"} | dict.fromkeys(BESIDE_THE_LAYERS, "cpu")},
        {"generation_config": transformers.GenerationConfig(max_new_tokens=1)},
    ],
    ids=str,
)
def test_options_are_passed_on(tmp_path: Path, options: dict) -> None:
    plain, options = saved(tmp_path / "m"), options | {"offload_folder": tmp_path / "offloaded"}
    found = from_pretrained(Causal, compressed(plain), **options)
    assert_same(found, Causal.from_pretrained(plain, **options))


def test_the_model_generates_trains_and_is_saved(tmp_path: Path) -> None:
    plain = saved(tmp_path / "m")
    model = from_pretrained(Causal, compressed(plain))
    assert model.lm_head.weight is model.model.embed_tokens.weight
    assert model.generate(**IDS).tolist() == Causal.from_pretrained(plain).generate(**IDS).tolist()
    model(**IDS, labels=IDS["input_ids"]).loss.backward()
    torch.optim.SGD(model.parameters(), 0.1).step()
    model.save_pretrained(tmp_path / "trained")
    assert_same(model, Causal.from_pretrained(tmp_path / "trained"))


def on_the_hub(folder: Path, name: str, cache: Path) -> dict[str, object]:
    """Puts a snapshot into the hub's cache, and returns the options that find it."""
    repository, commit = cache / f"models--{name.replace('/', '--')}", "a" * 40
    shutil.copytree(folder, repository / "snapshots" / commit)
    (repository / "refs").mkdir()
    (repository / "refs/main").write_text(commit)
    return {"cache_dir": cache, "local_files_only": True}


def test_a_fine_tune_against_a_base_with_other_shards(tmp_path: Path) -> None:
    old = saved(tmp_path / "old", max_shard_size="20KB")
    model = Causal.from_pretrained(old)
    model.model.embed_tokens.weight.data[5] += 1
    model.save_pretrained(new := tmp_path / "new", max_shard_size="150KB")
    packed, hub = compressed(new, base=old), on_the_hub(old, "someone/old", tmp_path / "cache")
    for base in old, compressed(old), [str(old)], "someone/old":
        assert_same(from_pretrained(Causal, packed, base=base, **hub), model)
    with pytest.raises(tunstall.Error, match="stored against a base"):
        from_pretrained(Causal, packed)


def edit_config(folder: Path, **changes: object) -> None:
    config = folder / "config.json"
    config.write_text(json.dumps(json.loads(config.read_text()) | changes))


def test_an_older_folder_with_no_dtype_and_no_generation_config(tmp_path: Path) -> None:
    plain = saved(tmp_path / "m")
    Causal.from_pretrained(plain, dtype="bfloat16").save_pretrained(plain := tmp_path / "old")
    (plain / "generation_config.json").unlink()
    edit_config(plain, dtype=None, num_beams=3)
    found = from_pretrained(Causal, compressed(plain))
    assert (found.dtype, found.generation_config.num_beams) == (torch.bfloat16, 3)
    assert_same(found, Causal.from_pretrained(plain))


def test_another_head_and_a_variant_in_a_subfolder(tmp_path: Path) -> None:
    plain = saved(tmp_path / "m", "encoder", variant="x", max_shard_size="20KB")
    where = {"subfolder": compressed(plain).name, "variant": "x"}
    expected = transformers.AutoModel.from_pretrained(plain, variant="x")
    assert_same(from_pretrained(transformers.AutoModel, tmp_path, **where), expected)
    tagger = transformers.AutoModelForTokenClassification
    found = from_pretrained(tagger, tmp_path, **where, num_labels=7, ignore_mismatched_sizes=True)
    assert found(**IDS).logits.shape == (1, 4, 7)


OWN_CODE = """
import transformers
class Own(transformers.LlamaForCausalLM):
    pass
"""


def test_a_folders_own_code_runs_only_if_it_is_trusted(tmp_path: Path) -> None:
    plain = saved(tmp_path / "m")
    (plain / "own.py").write_text(OWN_CODE)
    edit_config(plain, auto_map={"AutoModelForCausalLM": "own.Own"})
    packed = compressed(plain, "*")
    assert type(from_pretrained(Causal, packed)).__name__ == "LlamaForCausalLM"
    found = from_pretrained(Causal, packed, trust_remote_code=True)
    assert type(found).__name__ == "Own"
    assert torch.equal(found(**IDS).logits, Causal.from_pretrained(plain)(**IDS).logits)


def test_a_name_on_the_hub(tmp_path: Path) -> None:
    plain = saved(tmp_path / "m", max_shard_size="20KB")
    options = on_the_hub(compressed(plain), "someone/tiny", tmp_path / "cache")
    assert_same(from_pretrained(Causal, "someone/tiny", **options), Causal.from_pretrained(plain))
    with pytest.raises(OSError, match="no folder here"):
        from_pretrained(Causal, "someone/absent", **options)


def flip_a_byte(folder: Path) -> None:
    content = bytearray((path := folder / "model.safetensors.tun").read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize("dtype", ["auto", "float16"])
@pytest.mark.parametrize(
    ("harm", "error", "message"),
    [
        (flip_a_byte, tunstall.CorruptError, "damaged"),
        (shutil.rmtree, FileNotFoundError, "no folder"),
        (lambda it: (it / "config.json").unlink(), FileNotFoundError, "no config.json"),
        (lambda it: (it / "model.safetensors.tun").unlink(), FileNotFoundError, "no model.safe"),
        (lambda it: (it / "adapter_config.json").touch(), tunstall.Error, "an adapter"),
    ],
)
def test_a_folder_that_cannot_load(
    tmp_path: Path, harm: Callable, error: type, message: str, dtype: str
) -> None:
    harm(packed := compressed(saved(tmp_path / "m")))
    with pytest.raises(error, match=message):
        from_pretrained(Causal, packed, dtype=dtype)


def test_misuse(tmp_path: Path) -> None:
    for model_class in transformers.AutoTokenizer, "folder":
        with pytest.raises(TypeError, match="a class of models"):
            from_pretrained(model_class, tmp_path)
    for name, value in ("gguf_file", "a.gguf"), ("state_dict", {}), ("use_safetensors", False):
        with pytest.raises(tunstall.Error, match=name):
            from_pretrained(Causal, tmp_path, **{name: value})
