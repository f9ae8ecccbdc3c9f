//! Bases as people keep them: in folders of shards, and each stored against an earlier one.

use super::options::DecodeOptions;
use crate::base::Base;
use crate::error::Error;
use crate::storage::Storage;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

const COMPRESSED: &str = ".tun";
const MODEL: &str = ".safetensors";
const INDEX: &str = ".safetensors.index";
/// What `transformers` calls a model's weights.
const USUAL_MODEL: &str = "model";

impl Base {
    /// A base, then its own base, and so on: each link is one file or several
    /// [shards](Self::from_shards).
    pub fn from_chain<S: Storage + Send + 'static>(
        links: Vec<Vec<S>>,
        options: &DecodeOptions,
    ) -> Result<Self, Error> {
        let mut links = links.into_iter();
        let nearest = links.next().unwrap_or_default();
        let options = links.rev().try_fold(options.clone(), |options, shards| {
            Self::from_shards(shards, &options).map(|older| options.base(&older))
        })?;
        Self::from_shards(nearest, &options)
    }

    /// The files at `path` that are the base of a file called `name`, in their order as shards.
    ///
    /// A file stands for itself, and a model's index for the shards beside it. In a folder, `name`
    /// is a relative path, and these are tried in turn:
    ///
    /// 1. The file of that name, unless it has a shard's number such as `-00001-of-00004`.
    /// 2. The safetensors files of that name, whatever their numbers are.
    /// 3. The shards of the only model there, or else of the one called `model`.
    ///
    /// Any of them may have `.tun` added, and if there are both, the one modified later is taken.
    /// The list is empty if the folder has none.
    pub fn files_for(name: &Path, path: &Path) -> io::Result<Vec<PathBuf>> {
        let (folder, name) = match model_of_index(&last_name(path)) {
            _ if path.is_dir() => (path.join(folder_of(name)), last_name(name)),
            Some(model) if path.is_file() => (folder_of(path).into(), format!("{model}{MODEL}")),
            _ => return Ok(vec![path.into()]),
        };
        if model_of(&name).is_none_or(|model| model + MODEL == name)
            && let Some(same) = stored_as(folder.join(&name))
        {
            return Ok(vec![same]);
        }
        let mut models = models_in(&folder)?;
        let shards = match model_of(&name).and_then(|model| models.remove(&model)) {
            None if models.len() == 1 => models.into_values().next(),
            None => models.remove(USUAL_MODEL),
            shards => shards,
        };
        Ok(shards.unwrap_or_default().into_values().collect())
    }
}

/// The file, or the same with `.tun` added: the one modified later, or else the plain one.
fn stored_as(plain: PathBuf) -> Option<PathBuf> {
    let mut compressed = plain.clone().into_os_string();
    compressed.push(COMPRESSED);
    let found = [compressed.into(), plain]
        .into_iter()
        .filter(|path: &PathBuf| path.is_file());
    found.max_by_key(|path| path.metadata().and_then(|it| it.modified()).ok())
}

fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|it| !it.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

/// Without `.tun`.
fn last_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.strip_suffix(COMPRESSED).unwrap_or(&name).into()
}

/// The name of a safetensors file, without its extension and its number as a shard.
fn model_of(name: &str) -> Option<String> {
    let stem = name.strip_suffix(MODEL)?;
    let is_digit = |c: char| c.is_ascii_digit();
    let unnumbered = || {
        let (before, after) = stem.rsplit_once("-of-")?;
        let before = before.trim_end_matches(is_digit).strip_suffix('-')?;
        let after = after.strip_prefix(is_digit)?.trim_start_matches(is_digit);
        Some(format!("{before}{after}"))
    };
    Some(unnumbered().unwrap_or(stem.into()))
}

/// The model that an index of this name lists. That of `model.safetensors.index.fp16.json` is `model.fp16`.
fn model_of_index(name: &str) -> Option<String> {
    let (model, variant) = name.strip_suffix(".json")?.rsplit_once(INDEX)?;
    Some(format!("{model}{variant}"))
}

/// Each model's shards, by the names of their originals.
fn models_in(folder: &Path) -> io::Result<BTreeMap<String, BTreeMap<String, PathBuf>>> {
    let mut models = BTreeMap::<_, BTreeMap<_, _>>::new();
    if !folder.is_dir() {
        return Ok(models);
    }
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = last_name(&path);
        // Hidden files, such as the `._NAME` that macOS leaves, are no models.
        if let Some(model) = model_of(&name).filter(|_| !name.starts_with('.') && !path.is_dir()) {
            // A broken link stays, to fail when it is opened.
            let shard = stored_as(folder.join(&name)).unwrap_or(path);
            models.entry(model).or_default().insert(name, shard);
        }
    }
    Ok(models)
}
