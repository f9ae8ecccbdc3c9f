//! `--base`: the files that each input is stored against.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tunstall_codec::{Base, DecodeOptions};

use super::folders::{Item, coded, is_same};
use super::input::{Input, name_of};
use crate::failure::{Failure, Outcome};
use crate::output::is_standard;
use crate::terminal;

#[derive(clap::Args)]
pub struct BaseArgs {
    /// An earlier file or folder, plain or compressed, to store differences from. Repeat it for that
    /// one's own base, and so on to the oldest
    #[arg(long = "base", value_name = "OLD")]
    paths: Vec<PathBuf>,
}

/// The files of each `--base`, the newest first. A model in shards has several.
type Chain = Vec<Vec<PathBuf>>;

/// Opens the base of one input after another.
pub struct Bases<'a> {
    paths: &'a [PathBuf],
    options: DecodeOptions,
    /// Kept for the next input: the shards of a model share a base, and a pipe can be read only once.
    last: Option<OpenBase>,
}

pub struct OpenBase {
    pub base: Base,
    chain: Chain,
    files: Vec<Arc<Input>>,
}

impl BaseArgs {
    /// `others` are all else that the command reads.
    pub fn prepare<'a>(
        &'a self,
        others: impl IntoIterator<Item = &'a PathBuf>,
        options: DecodeOptions,
    ) -> Outcome<Bases<'a>> {
        let from_stdin = self.paths.iter().filter(|path| is_standard(path)).count();
        let other = others.into_iter().any(|path| is_standard(path));
        if from_stdin > 0 && from_stdin + usize::from(other) > 1 {
            return Err(Failure::usage(
                "the base and another input cannot both be standard input; name a file for one",
            ));
        }
        for path in self.paths.iter().filter(|path| !is_standard(path)) {
            let name = format!("the base {}", path.display());
            path.metadata()
                .map_err(|error| Failure::reading(name, &error))?;
        }
        Ok(Bases {
            paths: &self.paths,
            options,
            last: None,
        })
    }
}

impl Bases<'_> {
    pub fn are_given(&self) -> bool {
        !self.paths.is_empty()
    }

    /// The files of an item's base. A folder that has nothing for the item is left out.
    fn chain(&self, item: &Item) -> Outcome<Chain> {
        let name = item.within.as_deref();
        let name = name.unwrap_or(Path::new(item.path.file_name().unwrap_or_default()));
        let link = |path: &PathBuf| {
            let files = Base::files_for(name, path);
            files.map_err(|error| Failure::reading(path.display(), &error))
        };
        let mut chain: Chain = self.paths.iter().map(link).collect::<Outcome<_>>()?;
        chain.retain(|shards| !shards.is_empty());
        Ok(chain)
    }

    /// Whether the item is one of the files of its own base, under any name.
    pub fn is_own_base(&self, item: &Item) -> bool {
        let mut shards = self.chain(item).into_iter().flatten().flatten();
        let is_item = |shard: PathBuf| shard.is_file() && is_same(&shard, &item.path);
        item.path.is_file() && shards.any(is_item)
    }

    /// Refuses to write into a base folder, where the outputs would later be taken for the base.
    pub fn require_apart(&self, folder: Option<&Path>) -> Outcome {
        let is_base = |folder: &&Path| {
            self.paths
                .iter()
                .any(|base| base.is_dir() && is_same(base, folder))
        };
        match folder.filter(|folder| folder.is_dir()).filter(is_base) {
            Some(folder) => Err(Failure::new(format!(
                "the folder {} is also an input, as the base; choose an output outside it with -o",
                folder.display()
            ))),
            None => Ok(()),
        }
    }

    /// Every file that is a base of one of the `items`, which no output may replace.
    pub fn files(&self, items: &[Outcome<Item>]) -> Vec<PathBuf> {
        let mut chains: Vec<_> = coded(items).flat_map(|item| self.chain(item)).collect();
        chains.dedup();
        let shards = chains.into_iter().flatten().flatten();
        shards.chain(self.paths.iter().cloned()).collect()
    }

    pub fn open(&mut self, item: &Item) -> Outcome<Option<&OpenBase>> {
        let chain = self.chain(item)?;
        if chain.is_empty() {
            return Ok(None);
        }
        if self.last.as_ref().is_none_or(|last| last.chain != chain) {
            self.last = Some(OpenBase::new(chain, &self.options)?);
        }
        Ok(self.last.as_ref())
    }

    /// The options for reading an item.
    pub fn decoding(&mut self, item: &Item) -> Outcome<DecodeOptions> {
        let (options, is_expected) = (
            self.options.clone(),
            self.are_given() && item.within.is_none(),
        );
        Ok(match self.open(item)? {
            Some(open) => options.base(&open.base),
            None => {
                if is_expected {
                    terminal::note(nothing_for(item));
                }
                options
            }
        })
    }
}

pub fn nothing_for(item: &Item) -> String {
    format!(
        "the base folder has no file or model for {}",
        name_of(&item.path)
    )
}

impl OpenBase {
    fn new(chain: Chain, options: &DecodeOptions) -> Outcome<Self> {
        let open = |path: &PathBuf| Ok(Arc::new(Input::open_compressed(path)?.seekable()?));
        let links = chain.iter().map(|shards| shards.iter().map(open).collect());
        let links: Vec<Vec<_>> = links.collect::<Outcome<_>>()?;
        let files = links.concat();
        match Base::from_chain(links, options) {
            Ok(base) => Ok(Self { base, chain, files }),
            Err(error) => {
                let at_fault = files.iter().find(|&file| Base::new(file.clone()).is_err());
                let name = &at_fault.unwrap_or(&files[0]).name;
                Err(Failure::new(format!("the base {name}: {error}")))
            }
        }
    }

    /// Fails if a file has changed since it was opened, since nothing could then be restored from it.
    pub fn confirm(&self) -> Outcome {
        self.files.iter().try_for_each(|file| file.confirm())
    }
}
