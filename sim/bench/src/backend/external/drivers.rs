//! Finds the lines of a top module that assign a port, and those that assign what these read. It goes by names alone.

use super::tokens::{self, Token};
use crate::error::SourceLine;

const MOST: usize = 7;
/// The words after which a name starts a statement. After any other, `<=` is a comparison.
const OPENERS: [&str; 14] =
    [";", ")", ":", ">", "begin", "end", "else", "then", "loop", "generate", "assign", "select", "default", "]"];

/// The names that the statement at the start of `tokens` assigns, and the tokens that it reads.
fn assignment<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<(Vec<&'a str>, &'t [Token<'a>])> {
    let statement = tokens::split(tokens, ";").next()?;
    let (target, value) = statement.split_at_checked(tokens::split(statement, "=").next()?.len())?;
    let (target, value) = match target.iter().position(|token| token.text == ":=") {
        Some(at) => statement.split_at(at),
        None => (target.split_last().filter(|(sign, _)| sign.text == "<").map_or(target, |(_, rest)| rest), value),
    };
    let parts = match target {
        [open, inside @ .., _] if open.text == "{" => tokens::split(inside, ",").collect(),
        _ => vec![target],
    };
    // A name, and then only indices.
    let name = |part: &[Token<'a>]| {
        let (name, indices) = part.split_first()?;
        let mut depth = 0;
        let is_inside = |token: &Token| {
            depth += token.nesting();
            depth > 0 || token.nesting() < 0
        };
        (name.is_name() && indices.iter().all(is_inside)).then_some(name.text)
    };
    Some((parts.into_iter().map(name).collect::<Option<_>>()?, value)).filter(|_| !value.is_empty())
}

/// `file` has the `text` of the module or entity `top`; if not, nothing is found.
pub(super) fn of(port: &str, top: &str, file: &str, text: &str, is_vhdl: bool) -> Vec<SourceLine> {
    let all = if is_vhdl { tokens::vhdl(text) } else { tokens::verilog(text) };
    let Some(start) =
        all.windows(2).position(|pair| pair[0].is(if is_vhdl { "of" } else { "module" }) && pair[1].is(top))
    else {
        return vec![];
    };
    let body = &all[start..];
    let body =
        &body[..body.iter().position(|token| token.is("endmodule") || token.is("architecture")).unwrap_or(body.len())];
    let is_opener = |token: &Token| OPENERS.iter().chain(&["wire"]).any(|word| token.is(word));
    let statements = (1..body.len())
        .filter(|&at| is_opener(&body[at - 1]))
        .filter_map(|at| Some((body[at], assignment(&body[at..])?)));
    let statements = Vec::from_iter(statements);
    let line_of = |token: Token, signal: &str| {
        let line = text[..token.at].matches('\n').count();
        let text = text.lines().nth(line).unwrap_or_default().trim().to_owned();
        SourceLine { file: file.to_owned(), line: line + 1, signal: signal.to_owned(), cycle: None, text }
    };
    let (mut names, mut lines, mut next) = (vec![port], Vec::<SourceLine>::new(), 0);
    while let Some(&name) = names.get(next).filter(|_| lines.len() < MOST) {
        let own = statements
            .iter()
            .filter(|(_, (targets, _))| targets.iter().any(|target| target.eq_ignore_ascii_case(name)));
        // A reset gives only a constant, and is seldom the cause.
        let (computed, constant): (Vec<_>, Vec<_>) =
            own.partition(|(_, (_, value))| value.iter().any(|token| token.is_name()));
        for (first, (_, value)) in if computed.is_empty() { constant } else { computed } {
            let line = line_of(*first, name);
            lines.extend(lines.iter().all(|other| other.line != line.line).then_some(line));
            for read in value.iter().filter(|token| token.is_name()) {
                names.extend(names.iter().all(|name| !read.is(name)).then_some(read.text));
            }
        }
        next += 1;
    }
    if lines.is_empty() {
        // An instance drives it: the last line that names it is likely to be that connection.
        lines.extend(body.iter().rfind(|token| token.is(port)).map(|&token| line_of(token, port)));
    }
    lines.truncate(MOST);
    lines
}
