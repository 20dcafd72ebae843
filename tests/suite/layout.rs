//! The shape of the source: layers with no circle, and RTL that can be read.

use crate::support::*;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use syn::visit::Visit;

const CRATES: [&str; 7] = ["rtl", "sim", "sim/bench", "sim/bindings", "sim/formats", "sim/golden", "sim/kernel"];

/// (path within the folder, text)
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let files = walkdir::WalkDir::new(folder).into_iter().map(|entry| entry.unwrap().into_path());
    let read = |path: PathBuf| (path.strip_prefix(folder).unwrap().to_owned(), std::fs::read_to_string(&path).unwrap());
    files.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).map(read).collect()
}

/// Every path that a file spells, in `use` or elsewhere. Test modules are left out.
#[derive(Default)]
struct Paths(Vec<Vec<String>>);

impl Paths {
    fn of(text: &str) -> Vec<Vec<String>> {
        let mut paths = Self::default();
        paths.visit_file(&syn::parse_file(text).unwrap());
        paths.0
    }

    fn add(&mut self, start: &[String], tree: &syn::UseTree) {
        let with = |name: &syn::Ident| [start, &[name.to_string()]].concat();
        match tree {
            syn::UseTree::Path(path) => self.add(&with(&path.ident), &path.tree),
            syn::UseTree::Name(name) => self.0.push(with(&name.ident)),
            syn::UseTree::Rename(name) => self.0.push(with(&name.ident)),
            syn::UseTree::Glob(_) => self.0.push(start.to_vec()),
            syn::UseTree::Group(group) => group.items.iter().for_each(|tree| self.add(start, tree)),
        }
    }
}

impl Visit<'_> for Paths {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.0.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        syn::visit::visit_path(self, path);
    }

    fn visit_item_mod(&mut self, _tests: &syn::ItemMod) {}
}

/// The top-level modules that are in a circle of imports, or lead into one. The crate's root counts as `lib`.
fn tangled(sources: &[(PathBuf, String)]) -> Vec<String> {
    let module_of = |path: &Path| path.with_extension("").iter().next().unwrap().to_string_lossy().into_owned();
    let mut imports: BTreeMap<String, BTreeSet<String>> =
        sources.iter().map(|(path, _)| (module_of(path), BTreeSet::new())).collect();
    let root = Paths::of(&sources.iter().find(|(path, _)| path == Path::new("lib.rs")).unwrap().1);
    let modules: BTreeSet<String> = imports.keys().cloned().collect();
    let home = |name: &String| {
        let export = root.iter().find(|path| path.last() == Some(name) && !modules.contains(name));
        let mut names = export.into_iter().flatten().chain([name]);
        names.find(|name| modules.contains(*name)).cloned().unwrap_or("lib".to_owned())
    };
    for (file, text) in sources.iter().filter(|(path, _)| !path.ends_with("tests.rs")) {
        let depth = file.iter().count() - usize::from(file.ends_with("mod.rs"));
        for path in Paths::of(text) {
            let ups = path.iter().take_while(|name| *name == "super").count();
            let name = match path[0].as_str() {
                "crate" => path.get(1),
                _ if file == Path::new("lib.rs") => path.first().filter(|name| modules.contains(*name)),
                _ => path.get(ups).filter(|_| ups == depth),
            };
            imports.get_mut(&module_of(file)).unwrap().extend(name.map(home).filter(|other| *other != module_of(file)));
        }
    }
    while let Some(leaf) =
        imports.keys().find(|module| imports[*module].iter().all(|other| !imports.contains_key(other)))
    {
        imports.remove(&leaf.clone());
    }
    imports.into_iter().map(|(module, others)| format!("{module} imports {others:?}")).collect()
}

#[test]
fn no_crate_has_a_circle_of_imports() {
    for folder in CRATES {
        let tangled = tangled(&sources(&project_file(folder).join("src")));
        assert!(tangled.is_empty(), "{folder}: {tangled:#?}");
    }
}

#[test]
fn no_two_files_of_a_folder_import_each_other() {
    for folder in CRATES {
        let files = BTreeMap::from_iter(sources(&project_file(folder).join("src")));
        let siblings = |file: &PathBuf| {
            let paths = Paths::of(&files[file]).into_iter().filter(|path| path.len() > 1 && path[0] == "super");
            let others = paths.map(|path| file.with_file_name(&path[1]).with_extension("rs"));
            BTreeSet::from_iter(others.filter(|other| files.contains_key(other) && !file.ends_with("mod.rs")))
        };
        for file in files.keys() {
            siblings(file).iter().for_each(|other| assert!(!siblings(other).contains(file), "{file:?} and {other:?}"));
        }
    }
}

#[test]
fn a_circle_is_found_however_it_is_spelled() {
    for back in ["use crate::a::A;", "use crate::{A as B};", "use super::super::a;", "fn f() { crate::a::f() }"] {
        let files = [("lib.rs", "pub use a::A;"), ("a.rs", "use crate::b;"), ("b/inner.rs", back), ("c.rs", "")];
        assert_eq!(tangled(&files.map(|(path, text)| (path.into(), text.to_owned()))).len(), 3, "{back}");
    }
}

#[test]
fn the_bench_knows_no_coder() {
    let manifest = std::fs::read_to_string(project_file("sim/bench/Cargo.toml")).unwrap();
    assert!(["lzwsim-rtl", "lzwsim-golden", "lzwsim-formats"].iter().all(|part| !manifest.contains(part)));
}

#[test]
fn no_update_is_over_120_lines_and_each_port_has_a_comment() {
    let (mut bodies, mut ports) = (0, 0);
    for (path, text) in
        sources(&project_file("rtl/src")).into_iter().filter(|(path, _)| path != Path::new("testing.rs"))
    {
        let lines: Vec<&str> = text.lines().collect();
        for (at, line) in lines.iter().enumerate() {
            let place = format!("{}:{}", path.display(), at + 1);
            let field = line.trim().strip_prefix("pub ").and_then(|rest| rest.split_once(": ")).map(|(name, _)| name);
            if *line == "    fn update(&mut self) {" {
                let body = lines[at + 1..].iter().take_while(|line| **line != "    }");
                let len = body.filter(|line| line.ends_with([';', '{', '}', ','])).count();
                assert!(len <= 120, "{place}: `update` has {len} statements");
                bodies += 1;
            } else if field.is_some_and(|name| !name.contains([' ', '(']) && name != "clock" && name != "reset") {
                assert!(lines[at - 1].trim().starts_with("///"), "{place}: the port has no comment");
                ports += 1;
            }
        }
    }
    assert!(bodies > 50 && ports > 300);
}
