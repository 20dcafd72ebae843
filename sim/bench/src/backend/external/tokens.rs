//! Cuts Verilog and VHDL into words and signs: enough to find a top module's ports. What they mean is left to the simulator.

#[derive(Debug, Clone, Copy)]
pub(super) struct Token<'a> {
    pub text: &'a str,
    /// Its first byte in the source.
    pub at: usize,
}

impl Token<'_> {
    pub fn end(self) -> usize {
        self.at + self.text.len()
    }

    /// For VHDL, which ignores case.
    pub fn is(self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    pub fn is_name(self) -> bool {
        self.text.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == '\\')
    }

    /// How it changes the depth of brackets.
    pub fn nesting(self) -> i32 {
        i32::from(matches!(self.text, "(" | "[" | "{")) - i32::from(matches!(self.text, ")" | "]" | "}"))
    }
}

/// The length of `text` up to and including the first `end` from byte `from` on.
fn through(text: &str, from: usize, end: &str) -> usize {
    text[from..].find(end).map_or(text.len(), |at| from + at + end.len())
}

/// `special` gives the length of a comment (false) or of a token (true) that only this language has.
fn cut<'a>(source: &'a str, special: impl Fn(&str, Option<&Token>) -> Option<(usize, bool)>) -> Vec<Token<'a>> {
    let (mut tokens, mut at) = (vec![], 0);
    while let Some(first) = source[at..].chars().next() {
        let rest = &source[at..];
        let word = || rest.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '$').unwrap_or(rest.len());
        let (len, is_token) = match special(rest, tokens.last()) {
            Some(found) => found,
            None if rest.starts_with("/*") => (through(rest, 2, "*/"), false),
            None => (word().max(first.len_utf8()), !first.is_whitespace()),
        };
        tokens.extend(is_token.then_some(Token { text: &rest[..len], at }));
        at += len;
    }
    tokens
}

pub(super) fn verilog(source: &str) -> Vec<Token<'_>> {
    cut(source, |rest, _| match rest.as_bytes() {
        [b'/', b'/', ..] => Some((through(rest, 2, "\n"), false)),
        [b'`', ..] if rest.starts_with("`line ") => Some((through(rest, 1, "\n"), false)),
        // An attribute, unless it is the `(*)` of `always @(*)`.
        [b'(', b'*', ..] if !rest[2..].trim_start().starts_with(')') => Some((through(rest, 2, "*)"), false)),
        [b'\\', ..] => Some((rest.find(char::is_whitespace).unwrap_or(rest.len()), true)),
        [b'"', inside @ ..] => {
            let mut is_escaped = false;
            let closes = |&byte: &u8| {
                !std::mem::replace(&mut is_escaped, false) && {
                    is_escaped = byte == b'\\';
                    byte == b'"'
                }
            };
            Some((inside.iter().position(closes).map_or(rest.len(), |at| at + 2), true))
        }
        _ => None,
    })
}

pub(super) fn vhdl(source: &str) -> Vec<Token<'_>> {
    cut(source, |rest, before| match rest.as_bytes() {
        [b'-', b'-', ..] => Some((through(rest, 2, "\n"), false)),
        [b'"', ..] => Some((through(rest, 1, "\""), true)),
        [b'\\', ..] => Some((through(rest, 1, "\\"), true)),
        [b':', b'=', ..] => Some((2, true)),
        // A character, unless it is the `'('` of `std_logic'('1')`.
        [b'\'', inside, b'\'', ..] if *inside != b'(' || !before.is_some_and(|token| token.is_name()) => {
            Some((3, true))
        }
        _ => None,
    })
}

/// The parts of a list between its signs of depth 0.
pub(super) fn split<'t, 'a>(tokens: &'t [Token<'a>], sign: &'t str) -> impl Iterator<Item = &'t [Token<'a>]> {
    let mut depth = 0;
    tokens.split(move |token| {
        depth += token.nesting();
        depth == 0 && token.text == sign
    })
}

/// The tokens before the bracket that closes the one that they are in.
pub(super) fn until_closed<'t, 'a>(tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    let mut depth = 0;
    let closes = |token: &Token| {
        depth += token.nesting();
        depth < 0
    };
    &tokens[..tokens.iter().position(closes).unwrap_or(tokens.len())]
}
