//! Imports run one way: between the codec's parts, and between the files of every crate. And in the
//! codec's three crates, each type has a name of its own.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use std::{fs, path::Path};

/// From the bottom up, as in `docs/architecture.md`.
const PARTS: &str = "words base_id error element mode layout_info process kernel workers storage \
    base transform coder saved plan read write";

/// The names from the crate's root to a module or an item.
type Names = Vec<String>;

#[derive(Default)]
struct File {
    /// What each name that a `use` brings in stands for, as it is written.
    bindings: BTreeMap<String, Names>,
    /// The paths in its code and its imports.
    paths: Vec<Names>,
    /// Whether it is the `mod.rs` of a folder or the root of a crate. Only those may pass an item on
    /// without counting as its home.
    is_front: bool,
    /// The types and traits that it defines, outside any function or `impl`.
    types: Vec<String>,
}

/// Names, `::` and other marks, without comments and literals.
fn add_tokens(stream: TokenStream, tokens: &mut Vec<String>) {
    for tree in stream {
        match tree {
            TokenTree::Group(group) => {
                let [open, close] = match group.delimiter() {
                    Delimiter::Brace => ["{", "}"],
                    _ => ["(", ")"],
                };
                tokens.push(open.into());
                add_tokens(group.stream(), tokens);
                tokens.push(close.into());
            }
            TokenTree::Punct(mark) if mark.as_char() == ':' => {
                let is_second = tokens.pop_if(|last| last == ":").is_some();
                tokens.push(if is_second { "::" } else { ":" }.into());
            }
            TokenTree::Literal(_) => {}
            other => tokens.push(other.to_string()),
        }
    }
}

/// The paths of a `use`, with its braces multiplied out.
fn imported(tokens: &[String]) -> Vec<Names> {
    let (mut paths, mut path, mut open) = (Vec::new(), Names::new(), vec![0]);
    for token in tokens.iter().map(String::as_str).chain([","]) {
        match token {
            "::" | "self" => {}
            "{" => open.push(path.len()),
            "," | "}" => {
                let outer = *open.last().unwrap();
                paths.extend((path.len() > outer).then(|| path.clone()));
                open.pop_if(|_| token == "}");
                path.truncate(*open.last().unwrap());
            }
            name => path.push(name.into()),
        }
    }
    paths
}

impl File {
    fn read(text: &str, is_front: bool) -> Self {
        let code = text.split("\nmod tests {").next().unwrap();
        let (mut tokens, mut file, mut at) = (Vec::new(), Self::default(), 0);
        file.is_front = is_front;
        let stream: TokenStream = code.parse().unwrap();
        let outermost: Vec<_> = stream
            .clone()
            .into_iter()
            .map(|it| it.to_string())
            .collect();
        for [keyword, name] in outermost.array_windows() {
            if ["struct", "enum", "trait", "type"].contains(&keyword.as_str()) {
                file.types.push(name.clone());
            }
        }
        add_tokens(stream, &mut tokens);
        while let Some(token) = tokens.get(at) {
            let before = at.checked_sub(1).map_or("", |it| &tokens[it]);
            if token == "use" && tokens[at + 1] != "<" {
                let len = tokens[at..].iter().position(|it| it == ";").unwrap();
                for path in imported(&tokens[at + 1..at + len]) {
                    if !(is_front && ["pub", ")"].contains(&before)) {
                        file.paths.push(path.clone());
                    }
                    file.bindings.insert(path.last().unwrap().clone(), path);
                }
                at += len;
            } else if !["::", ".", "fn"].contains(&before) {
                let later = tokens[at + 1..].as_chunks().0.iter();
                let later = later.map_while(|[mark, name]| (mark == "::").then_some(name));
                let path = [token].into_iter().chain(later).cloned();
                file.paths.push(path.collect());
            }
            at += 1;
        }
        file
    }
}

#[derive(Default)]
struct Crate(BTreeMap<Names, File>);

impl Crate {
    fn add_folder(&mut self, folder: &Path, module: &[String]) {
        for entry in fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let (name, mut module) = (path.file_stem().unwrap().to_str().unwrap(), module.to_vec());
            let is_front = ["mod", "lib", "main"].contains(&name);
            module.extend((!is_front).then(|| name.into()));
            if name.ends_with("tests") {
                continue;
            } else if path.is_dir() {
                self.add_folder(&path, &module);
            } else if path.extension().is_some_and(|it| it == "rs") {
                let text = fs::read_to_string(&path).unwrap().replace('\r', "");
                self.0.insert(module, File::read(&text, is_front));
            }
        }
    }

    /// The file that defines the item at `path`, as the file `from` sees it. An item of another crate
    /// counts as defined where it is imported, and a module is no item.
    fn home(&self, from: &[String], path: &[String]) -> Option<Names> {
        let (first, rest) = path.split_first()?;
        let child = [from, &path[..1]].concat();
        let enter = |file: &[String]| match self.0.get(file)?.is_front {
            true => self.home(file, rest),
            false => Some(file.to_vec()),
        };
        match (first.as_str(), self.0.get(from)?.bindings.get(first)) {
            ("crate", _) => self.home(&[], rest),
            ("super", _) => self.home(from.split_last()?.1, rest),
            _ if self.0.contains_key(&child) && !rest.is_empty() => enter(&child),
            (_, Some(bound)) if bound[0] != *first => self.home(from, &[bound, rest].concat()),
            _ => (!self.0.contains_key(&child)).then(|| from.to_vec()),
        }
    }
}

type Imports = BTreeMap<Names, BTreeSet<Names>>;

fn codec() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// For each file of a crate, the others that it uses.
fn imports(package: &Path) -> Imports {
    let mut all = Crate::default();
    all.add_folder(&package.join("src"), &[]);
    imports_within(&all)
}

fn imports_within(all: &Crate) -> Imports {
    let used = |(name, file): (&Names, &File)| {
        let homes = file.paths.iter().filter_map(|path| all.home(name, path));
        let others = homes.filter(|home| home != name && !home.is_empty());
        (name.clone(), others.collect())
    };
    all.0.iter().map(used).collect()
}

/// The files that lie on a cycle, or between two.
fn entangled(mut imports: Imports) -> Imports {
    loop {
        let before = imports.clone();
        for used in imports.values_mut() {
            used.retain(|file| before.contains_key(file));
        }
        let is_used = |file: &Names| before.values().any(|used| used.contains(file));
        imports.retain(|file, used| !used.is_empty() && is_used(file));
        if imports == before {
            return imports;
        }
    }
}

#[test]
fn a_cycle_through_another_files_export_is_found() {
    let names = |path: &str| path.split('/').map(String::from).collect::<Names>();
    let (saved, decoder) = (names("saved"), names("coder/decoder"));
    let mut imports = imports(codec());
    imports.get_mut(&decoder).unwrap().insert(saved.clone());
    assert!(entangled(imports)[&saved].contains(&decoder));
}

#[test]
fn a_cycle_through_an_item_that_a_file_passes_on_is_found() {
    let mut all = Crate::default();
    all.0.insert(Names::new(), File::read("", true));
    for (name, text) in [
        ("code", "use super::short::MAX; pub struct Source;"),
        (
            "short",
            "use super::code::Source; pub use super::record::MAX;",
        ),
        ("record", "pub const MAX: usize = 1;"),
    ] {
        all.0.insert(vec![name.into()], File::read(text, false));
    }
    let files: Vec<_> = entangled(imports_within(&all)).into_keys().collect();
    assert_eq!(files, [["code"], ["short"]]);
}

#[test]
fn no_files_import_each_other() {
    let folders = fs::read_dir(codec().parent().unwrap()).unwrap();
    let mut found = BTreeMap::new();
    for folder in folders.map(Result::unwrap) {
        if folder.file_name().to_string_lossy().starts_with("tunstall") {
            found.insert(folder.file_name(), entangled(imports(&folder.path())));
        }
    }
    found.retain(|_, files| !files.is_empty());
    assert!(found.is_empty(), "{found:?}");
}

#[test]
fn each_part_imports_only_from_those_below_it() {
    let height = |file: &Names| {
        let found = PARTS.split_whitespace().position(|part| part == file[0]);
        found.unwrap_or_else(|| panic!("`{}` has no place among the parts", file[0]))
    };
    for (file, used) in imports(codec()).iter().filter(|it| !it.0.is_empty()) {
        for other in used {
            assert!(height(other) <= height(file), "{file:?} uses {other:?}");
        }
    }
}

#[test]
fn no_two_types_share_a_name() {
    let mut homes = BTreeMap::<String, Vec<String>>::new();
    for part in ["format", "kernels", "codec"] {
        let mut all = Crate::default();
        all.add_folder(&codec().join(format!("../tunstall-{part}/src")), &[]);
        for (module, file) in all.0 {
            let home = format!("{part}::{}", module.join("::"));
            for name in file.types {
                homes.entry(name).or_default().push(home.clone());
            }
        }
    }
    // Both are public, and `words` stands alone without `std`.
    assert_eq!(
        homes.remove("Error").unwrap(),
        ["codec::error", "codec::words::error"]
    );
    homes.retain(|_, homes| homes.len() > 1);
    assert!(homes.is_empty(), "{homes:#?}");
}
