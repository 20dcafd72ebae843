//! A user's sources as they are really kept: file lists, include folders, macros, parameters and VHDL.

use crate::error::{During, Error, Result};
use crate::files::read_text;
use std::path::{Path, PathBuf};

/// File lists may name each other. Deeper than this, they do so in a circle.
const DEEPEST_LIST: usize = 16;

#[derive(Debug, Clone, Default)]
pub struct Project {
    pub top: String,
    /// Verilog, SystemVerilog and VHDL, in the order of compilation.
    pub files: Vec<PathBuf>,
    pub include_folders: Vec<PathBuf>,
    /// Folders in which a module `m` is looked for as `m.v` or `m.sv`.
    pub library_folders: Vec<PathBuf>,
    /// `NAME` or `NAME=VALUE`.
    pub macros: Vec<String>,
    /// `NAME=VALUE`, for the top module.
    pub parameters: Vec<String>,
    /// For the simulator, as they are.
    pub sim_arguments: Vec<String>,
    /// Where the whole log of a failed build is kept.
    pub log_folder: Option<PathBuf>,
}

pub(super) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|extension| found.eq_ignore_ascii_case(extension)))
}

/// The words of a file list, without its comments. Quotes, or a backslash before a space, keep a word together.
fn split(text: &str) -> std::result::Result<Vec<String>, &'static str> {
    let (mut words, mut rest) = (vec![], text.trim_start());
    while !rest.is_empty() {
        let (mut word, mut quote) = (String::new(), None);
        while let Some(c) = rest.chars().next().filter(|c| quote.is_some() || !c.is_whitespace()) {
            let after = |end: &str| rest[1..].split_once(end).map_or("", |(_, after)| after);
            if quote.is_none() && (rest.starts_with("/*") || (word.is_empty() && (rest.starts_with("//") || c == '#')))
            {
                rest = after(if rest.starts_with("/*") { "*/" } else { "\n" });
                break;
            }
            rest = &rest[c.len_utf8()..];
            // The quotes in the value of a macro or a parameter are Verilog's own, as is the `'` of `8'hff`.
            let is_value = word.contains('=') && ["+define+", "-D", "-G"].iter().any(|flag| word.starts_with(flag));
            match c {
                '\n' => return Err("a quote is not closed"),
                _ if quote == Some(c)
                    || (quote.is_none() && (c == '"' || (c == '\'' && (word.is_empty() || word == "+incdir+")))) =>
                {
                    quote = quote.xor(Some(c));
                    word.extend(is_value.then_some(c));
                }
                '\\' if rest.starts_with(' ') => (word, rest) = (word + " ", &rest[1..]),
                _ => word.push(c),
            }
        }
        if quote.is_some() {
            return Err("a quote is not closed");
        }
        words.extend(Some(word).filter(|word| !word.is_empty()));
        rest = rest.trim_start();
    }
    Ok(words)
}

/// The words of a file list, with `$NAME`, `${NAME}` and `$(NAME)` replaced.
fn words(list: &Path) -> Result<Vec<String>> {
    let words = split(&read_text(list)?).map_err(|cause| Error::usage(format!("{}: {cause}", list.display())))?;
    let expand = |word: &str| {
        let mut pieces = word.split('$');
        let first = pieces.next().unwrap_or_default().to_owned();
        pieces.try_fold(first, |text, piece| {
            let rest = piece.trim_start_matches(['{', '(']);
            let (name, after) =
                rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()));
            let unset = |_| Error::usage(format!("{}: the variable ${name} is not set", list.display()));
            Ok(text + &std::env::var(name).map_err(unset)? + after.strip_prefix(['}', ')']).unwrap_or(after))
        })
    };
    words.iter().map(|word| expand(word)).collect()
}

impl Project {
    /// Adds a source file, or all that a `.f` list names.
    pub fn add(&mut self, file: &Path) -> Result<()> {
        if has_extension(file, &["f"]) {
            return self.add_list(file, 0);
        }
        self.files.push(file.to_owned());
        Ok(())
    }

    fn add_list(&mut self, list: &Path, depth: usize) -> Result<()> {
        if depth > DEEPEST_LIST {
            return Err(Error::usage(format!("{}: the file lists name each other in a circle", list.display())));
        }
        // Tools differ on whether a path starts from the list or from the current folder, so both are tried.
        let place = |path: &str| {
            let beside = list.parent().unwrap_or(Path::new("")).join(path);
            if beside.exists() || !Path::new(path).exists() { beside } else { path.into() }
        };
        let mut words = words(list)?.into_iter();
        while let Some(word) = words.next() {
            let mut argument = |flag: &str| match &word[flag.len()..] {
                "" => words.next().ok_or_else(|| Error::usage(format!("{}: {flag} needs a value", list.display()))),
                attached => Ok(attached.to_owned()),
            };
            let items = || word.split('+').skip(2).filter(|item| !item.is_empty());
            match word.as_str() {
                _ if word.starts_with("+incdir+") => self.include_folders.extend(items().map(place)),
                _ if word.starts_with("+define+") => self.macros.extend(items().map(str::to_owned)),
                _ if word.starts_with("+libext+") || word == "-sv" || word == "-sverilog" => {}
                _ if word.starts_with("-I") => self.include_folders.push(place(&argument("-I")?)),
                _ if word.starts_with("-D") => self.macros.push(argument("-D")?),
                _ if word.starts_with("-G") => self.parameters.push(argument("-G")?),
                "-f" | "-F" => self.add_list(&place(&argument("-f")?), depth + 1)?,
                "-v" => self.files.push(place(&argument("-v")?)),
                "-y" => self.library_folders.push(place(&argument("-y")?)),
                _ if word.starts_with(['-', '+']) => {
                    let known = "files, +incdir+, +define+, -I, -D, -G, -f, -v and -y";
                    return Err(Error::usage(format!(
                        "{}: `{word}` is not understood; a list may have {known}",
                        list.display()
                    )));
                }
                _ if has_extension(word.as_ref(), &["f"]) => self.add_list(&place(&word), depth + 1)?,
                _ => self.files.push(place(&word)),
            }
        }
        Ok(())
    }

    /// The include folders, and then those of the sources.
    pub(crate) fn folders(&self) -> Vec<PathBuf> {
        let mut folders = self.include_folders.clone();
        for home in self.files.iter().filter_map(|file| file.parent()) {
            folders.extend((!folders.iter().any(|known| known == home)).then(|| home.to_owned()));
        }
        folders
    }

    /// Where `$readmemh` starts from: the current folder, unless more of the files that the sources name are in another.
    pub(super) fn data_folder(&self, texts: &[String]) -> Result<PathBuf> {
        let quoted = texts.iter().chain(&self.parameters).chain(&self.macros).flat_map(|text| text.lines());
        let quoted =
            quoted.filter(|line| !line.contains("`include")).flat_map(|line| line.split('"').skip(1).step_by(2));
        let names: Vec<&str> = quoted.collect();
        let found = |folder: &PathBuf| names.iter().filter(|name| folder.join(name).is_file()).count();
        let folders = self.folders().into_iter().rev().chain([PathBuf::new()]);
        std::path::absolute(folders.max_by_key(found).unwrap_or_default().join(".")).during("find the current folder")
    }
}
