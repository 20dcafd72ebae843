//! What a user says about a module's ports.

use crate::error::{Error, Result};

/// Pairs such as `ROLE=PORT`, `ROLE=!PORT` or `PORT=NUMBER`.
#[derive(Debug, Clone, Default)]
pub struct PortMap {
    pub(super) pairs: Vec<(String, String)>,
    /// The end of the output can be told without `m_axis_tlast` or `done`.
    pub(super) has_other_ending: bool,
}

/// The pairs of a line, each as its sides. A name that starts with `\` runs to the next space, as in Verilog.
fn pairs_of(line: &str) -> Vec<Vec<String>> {
    let (mut pairs, mut sides, mut side, mut is_escaped) = (vec![], vec![], String::new(), false);
    for c in line.chars().chain([' ', '#']) {
        is_escaped = (is_escaped || c == '\\') && !c.is_whitespace();
        if is_escaped || !"=,#".contains(c) {
            side.push(c);
            continue;
        }
        sides.push(std::mem::take(&mut side).trim().to_owned());
        pairs.extend((c != '=').then(|| std::mem::take(&mut sides)).filter(|sides| sides != &[""]));
        if c == '#' {
            break;
        }
    }
    pairs
}

impl PortMap {
    /// Adds pairs that stand one a line or between commas. `#` starts a comment.
    pub fn extend(&mut self, text: &str) -> Result<()> {
        for sides in text.lines().flat_map(pairs_of) {
            let [left, right] = sides.try_into().map_err(|sides: Vec<_>| {
                Error::usage(format!("port map: `{}` is not ROLE=PORT, ROLE=!PORT or PORT=NUMBER", sides.join("=")))
            })?;
            // A role may have any letter case. A port that is tied has its own.
            self.pairs.push((if number(&right).is_some() { left } else { left.to_lowercase() }, right));
        }
        Ok(())
    }

    pub(super) fn get(&self, left: &str) -> Option<&str> {
        self.pairs.iter().rfind(|(name, _)| name == left).map(|(_, right)| right.as_str())
    }
}

/// A number as C or Verilog writes it: `15`, `0xf`, `4'hf`, `4'b1111`.
pub(super) fn number(text: &str) -> Option<u64> {
    let text = text.to_ascii_lowercase().replace('_', "");
    let based = text
        .split_once('\'')
        .map(|(_, rest)| rest)
        .or(text.strip_prefix('0'))
        .and_then(|rest| rest.split_at_checked(1));
    match based {
        Some(("x" | "h", digits)) => u64::from_str_radix(digits, 16).ok(),
        Some(("b", digits)) => u64::from_str_radix(digits, 2).ok(),
        Some(("d", digits)) => digits.parse().ok(),
        _ => text.parse().ok(),
    }
}
