//! What a user says about a module's ports.

use crate::error::{Error, Result};

/// Pairs such as `ROLE=PORT`, `ROLE=!PORT` or `PORT=NUMBER`.
#[derive(Debug, Clone, Default)]
pub struct PortMap(pub(super) Vec<(String, String)>);

impl PortMap {
    /// Adds pairs that stand one a line or between commas. `#` starts a comment.
    pub fn extend(&mut self, text: &str) -> Result<()> {
        let lines = text.lines().map(|line| line.split('#').next().unwrap_or_default());
        for pair in lines.flat_map(|line| line.split(',')).map(str::trim).filter(|pair| !pair.is_empty()) {
            let (left, right) = (pair.split_once('=')).ok_or_else(|| {
                Error::usage(format!("port map: `{pair}` is not ROLE=PORT, ROLE=!PORT or PORT=NUMBER"))
            })?;
            self.0.push((left.trim().to_owned(), right.trim().to_owned()));
        }
        Ok(())
    }

    pub(super) fn get(&self, left: &str) -> Option<&str> {
        self.0.iter().rfind(|(name, _)| name == left).map(|(_, right)| right.as_str())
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
