//! Where in the Rust source a statement of a design stands.

use crate::comments::Comments;
use crate::design::{Design, Site, count};
use std::fmt;

/// The start of a statement.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// As [`Lines::of`] was given it.
    pub file: String,
    /// From 1.
    pub number: usize,
    /// The statement on one line; of an `if` or a `match`, its head.
    pub text: String,
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.number)
    }
}

/// The source of a design's blocks.
pub struct Lines<'a> {
    design: &'a Design,
    files: &'a [(&'a str, &'a str)],
    comments: Comments,
}

impl<'a> Lines<'a> {
    /// `files` are (path, text).
    pub fn of(design: &'a Design, files: &'a [(&'a str, &'a str)]) -> Self {
        Self { design, files, comments: Comments::of(files) }
    }

    /// `None` if its block is in none of the files, or is not laid out as rustfmt would.
    pub fn find(&self, Site { module, statement }: Site) -> Option<Line> {
        let block = self.comments.block(self.design, module)?;
        let is_in_step = block.lines.len() == count(&self.design.modules[module].statements);
        // A macro repeats its statements, so only their block is known.
        let number =
            *block.lines.get(statement).filter(|_| is_in_step).or(block.repeated.as_ref().and(block.lines.first()))?;
        let (_, source) = self.files.iter().find(|(path, _)| *path == block.file)?;
        let lines = || source.lines().skip(number - 1).map(str::trim);
        let len = lines().position(|line| line.ends_with([';', '{', '}', ',']))? + 1;
        Some(Line { file: block.file.clone(), number, text: Vec::from_iter(lines().take(len)).join(" ") })
    }
}
