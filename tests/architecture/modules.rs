//! Reads from a crate's source which of its modules import from which.
//!
//! It goes by tokens, so it sees paths inside macros too. A method call names no module, and is not seen.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// From the crate's root.
pub type Name = Vec<String>;

#[derive(Default)]
struct Module {
    /// What each name that it brings in with `use` stands for, as written.
    aliases: BTreeMap<String, Name>,
    globs: Vec<Name>,
    /// Every path and lone identifier in it, as written.
    paths: BTreeSet<Name>,
}

/// All but those that exist only for tests.
pub struct Modules(BTreeMap<Name, Module>);

fn is(token: Option<&TokenTree>, text: &str) -> bool {
    token.is_some_and(|token| !matches!(token, TokenTree::Group(_)) && token.to_string() == text)
}

fn tokens_of(file: &Path) -> TokenStream {
    std::fs::read_to_string(file).unwrap_or_else(|error| panic!("{}: {error}", file.display())).parse().unwrap()
}

impl Modules {
    pub fn read(root: &Path) -> Self {
        let mut modules = Self(BTreeMap::new());
        modules.scan(&Name::new(), root.parent().unwrap(), tokens_of(root));
        modules
    }

    /// The module's children have their files in `folder`.
    fn scan(&mut self, name: &Name, folder: &Path, stream: TokenStream) {
        let tokens: Vec<TokenTree> = stream.into_iter().collect();
        self.0.entry(name.clone()).or_default();
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            let item_end = || (at..tokens.len()).find(|&end| ends_item(&tokens[end])).unwrap_or(tokens.len());
            match (token, tokens.get(at + 1)) {
                (TokenTree::Group(group), _) if group.to_string().replace(' ', "") == "[cfg(test)]" => at = item_end(),
                // The path in `pub(in path)` is no import.
                (_, Some(TokenTree::Group(_))) if is(Some(token), "pub") => at += 1,
                (TokenTree::Group(group), _) => self.scan(name, folder, group.stream()),
                (_, Some(TokenTree::Ident(child))) if is(Some(token), "mod") => {
                    let folder = folder.join(child.to_string());
                    let body = match &tokens[at + 2] {
                        TokenTree::Group(body) => body.stream(),
                        _ if folder.join("mod.rs").exists() => tokens_of(&folder.join("mod.rs")),
                        _ => tokens_of(&folder.with_extension("rs")),
                    };
                    self.scan(&[&name[..], &[child.to_string()]].concat(), &folder, body);
                    at += 2;
                }
                (_, next) if is(Some(token), "use") && !is(next, "<") => {
                    let end = (at..tokens.len()).find(|&end| is(tokens.get(end), ";")).unwrap();
                    self.0.get_mut(name).unwrap().add_use(&[], &tokens[at + 1..end]);
                    at = end;
                }
                (TokenTree::Ident(first), _) => {
                    let mut path = vec![first.to_string()];
                    while let [_, a, b, TokenTree::Ident(next), ..] = &tokens[at..]
                        && is(Some(a), ":")
                        && is(Some(b), ":")
                    {
                        path.push(next.to_string());
                        at += 3;
                    }
                    self.0.get_mut(name).unwrap().paths.insert(path);
                }
                _ => {}
            }
            at += 1;
        }
    }

    /// The module that defines what the path names, through any re-exports; `None` for another crate's.
    fn resolve(&self, from: &[String], path: &[String]) -> Option<Name> {
        let Some((first, rest)) = path.split_first() else { return Some(from.to_vec()) };
        let child = [from, std::slice::from_ref(first)].concat();
        match first.as_str() {
            "crate" => self.resolve_within(&[], rest),
            "super" => self.resolve_within(from.split_last()?.1, rest),
            "self" => self.resolve_within(from, rest),
            _ if self.0.contains_key(&child) => self.resolve_within(&child, rest),
            _ => match self.0[from].aliases.get(first) {
                Some(target) if target[0] != *first => self.resolve(from, &[target, rest].concat()),
                _ => None,
            },
        }
    }

    fn resolve_within(&self, module: &[String], path: &[String]) -> Option<Name> {
        let is_imported = path.first().is_some_and(|first| self.0[module].aliases.contains_key(first));
        self.resolve(module, path).or_else(|| (!is_imported).then(|| module.to_vec()))
    }

    /// Each pair of sibling modules of which the first, or a module within it, imports from the second.
    pub fn imports(&self) -> BTreeSet<(Name, Name)> {
        let mut imports = BTreeSet::new();
        for (name, module) in &self.0 {
            let written = module.paths.iter().filter(|path| path.len() > 1);
            let written = written.chain(module.aliases.values()).chain(&module.globs).cloned();
            let through_globs =
                module.globs.iter().flat_map(|glob| module.paths.iter().map(|it| [&glob[..], it].concat()));
            for target in written.chain(through_globs).filter_map(|path| self.resolve(name, &path)) {
                if let Some(fork) = name.iter().zip(&target).position(|(a, b)| a != b) {
                    imports.insert((name[..=fork].to_vec(), target[..=fork].to_vec()));
                }
            }
        }
        imports
    }
}

fn ends_item(token: &TokenTree) -> bool {
    is(Some(token), ";") || matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
}

impl Module {
    fn add_use(&mut self, prefix: &[String], tree: &[TokenTree]) {
        let words: Name = tree.iter().filter(|it| matches!(it, TokenTree::Ident(_))).map(|it| it.to_string()).collect();
        let own = words.iter().take_while(|word| *word != "as").filter(|word| *word != "self" || prefix.is_empty());
        let path: Name = prefix.iter().chain(own).cloned().collect();
        match tree.last() {
            Some(TokenTree::Group(group)) => {
                let branches: Vec<TokenTree> = group.stream().into_iter().collect();
                branches.split(|token| is(Some(token), ",")).for_each(|branch| self.add_use(&path, branch));
            }
            last @ Some(_) if is(last, "*") => self.globs.push(path),
            Some(last) => {
                let alias = if is(Some(last), "self") { path[path.len() - 1].clone() } else { last.to_string() };
                self.aliases.insert(alias, path);
            }
            None => {}
        }
    }
}
