//! The choice of builder and policy, for a source of either kind.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use tunstall_core::{Builder, Code, CodeKind, Size};
use tunstall_markov::{Budget, MarkovSource, Offsets, Preset};
use tunstall_report::{AnySource, Trace};

use crate::failure::{Failure, Outcome};
use crate::terminal;

/// The builders for a source with states, by the names that they share with those for one without.
const MARKOV_BUILDERS: [(&str, tunstall_markov::Builder); 5] = [
    ("auto", tunstall_markov::Builder::Auto),
    ("heap", tunstall_markov::Builder::Heap),
    ("queues", tunstall_markov::Builder::Queues),
    ("cursors", tunstall_markov::Builder::Cursors),
    ("threshold", tunstall_markov::Builder::Threshold),
];

fn builder_parser() -> PossibleValuesParser {
    let markov = MARKOV_BUILDERS.iter().map(|&(name, _)| name);
    let only_markov = markov.filter(|name| name.parse::<Builder>().is_err());
    PossibleValuesParser::new(
        Builder::ALL
            .iter()
            .map(|builder| builder.name())
            .chain(only_markov),
    )
}

fn policy_parser() -> impl TypedValueParser<Value = Preset> {
    PossibleValuesParser::new(Preset::ALL.iter().map(|preset| preset.name()))
        .try_map(|name| name.parse())
}

pub fn kind_parser() -> impl TypedValueParser<Value = CodeKind> {
    PossibleValuesParser::new(CodeKind::ALL.iter().map(|kind| kind.name()))
        .try_map(|name| name.parse())
}

#[derive(clap::Args)]
#[command(next_help_heading = "Building")]
pub struct MethodArgs {
    /// Which leaf to split next, where the source has states
    #[arg(long, default_value_t, value_parser = policy_parser())]
    policy: Preset,
    /// The algorithm; all give the same code. With states, the best policy picks its own
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = builder_parser())]
    builder: String,
}

impl MethodArgs {
    /// `order` is that of a fitted source, and 0 for any other.
    pub fn build(
        &self,
        source: &AnySource,
        order: usize,
        kind: CodeKind,
        size: Size,
    ) -> Outcome<Code> {
        let refuse = |error| match error {
            tunstall_markov::Error::Core(tunstall_core::Error::OutOfMemory { .. }) if order > 0 => {
                Failure::new(format!("{error}, or a lower --order"))
            }
            _ => Failure::new(error),
        };
        match source {
            AnySource::Memoryless(source) if kind != CodeKind::Tunstall => {
                tunstall_markov::build(&source.into(), kind, size).map_err(Failure::new)
            }
            AnySource::Markov(source) if kind != CodeKind::Tunstall => {
                tunstall_markov::build(source, kind, size).map_err(refuse)
            }
            AnySource::Memoryless(source) => {
                let names = Builder::ALL.iter().map(|builder| builder.name());
                let builder: Builder = self
                    .builder
                    .parse()
                    .map_err(|_| self.unsuited("no states", names))?;
                builder.build(source, size).map_err(Failure::new)
            }
            AnySource::Markov(source) => {
                let found = MARKOV_BUILDERS
                    .iter()
                    .find(|(name, _)| *name == self.builder);
                let names = MARKOV_BUILDERS.iter().map(|&(name, _)| name);
                let &(_, builder) = found.ok_or_else(|| self.unsuited("states", names))?;
                let code = match self.policy {
                    Preset::Best => self.policy.build(source, budget(size)),
                    _ => builder.build(source, budget(size), &self.offsets(source, size)?),
                };
                code.map_err(refuse)
            }
        }
    }

    /// Tells the user of a choice that will have no effect on this source, or on a log if there is none.
    pub fn note_unused(&self, source: Option<&AnySource>, kinds: &[CodeKind]) {
        let Some(source) = source.filter(|_| kinds.contains(&CodeKind::Tunstall)) else {
            if self.builder != "auto" || self.policy != Preset::Best {
                terminal::note(
                    "--policy and --builder have no effect on aivf and shifted codes, or with --samples",
                );
            }
            return;
        };
        let is_chosen = |&(name, _): &(&str, _)| name == self.builder && name != "auto";
        if matches!((source, self.policy), (AnySource::Markov(_), Preset::Best))
            && MARKOV_BUILDERS.iter().any(is_chosen)
        {
            terminal::note(format!(
                "the best policy picks its own builder; to use {}, give --policy entropy or plain",
                self.builder
            ));
        }
    }

    /// The splits that made `code`.
    pub fn trace(&self, source: &AnySource, code: &Code) -> Outcome<Trace> {
        let size = code.size();
        match source {
            AnySource::Memoryless(source) => Trace::memoryless(source, size).map_err(Failure::new),
            AnySource::Markov(source) => {
                let offsets = self.offsets(source, size)?;
                let greedy = tunstall_markov::Builder::Auto.build(source, budget(size), &offsets);
                if greedy.is_ok_and(|greedy| greedy != *code) {
                    terminal::note("the best policy moved some splits after those in the trace");
                }
                Trace::markov(source, budget(size), &offsets).map_err(Failure::new)
            }
        }
    }

    fn offsets(&self, source: &MarkovSource, size: Size) -> Outcome<Offsets> {
        match self.policy {
            Preset::Plain => Ok(Offsets::plain(source)),
            Preset::Entropy => Ok(Offsets::entropy(source)),
            _ => Offsets::best(source, budget(size)).map_err(Failure::new),
        }
    }

    fn unsuited<'a>(&self, kind: &str, names: impl Iterator<Item = &'a str>) -> Failure {
        let (builder, names) = (&self.builder, names.collect::<Vec<_>>().join(", "));
        Failure::usage(format!(
            "the {builder} builder does not take a source with {kind}; use one of {names}"
        ))
    }
}

/// A number of leaves is the total, as in the paper; a width of codeword is for each tree.
fn budget(size: Size) -> Budget {
    match size {
        Size::Leaves(_) => Budget::Total(size),
        _ => Budget::PerTree(size),
    }
}
