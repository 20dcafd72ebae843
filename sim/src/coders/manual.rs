//! Sections of the manual, for the datasheet of an export. So each rule and figure is written once.
//!
//! In docs/datasheet.md, a comment holds *marks*. `<!-- lzw tree/wide !lanes -->` keeps its rule, row or paragraph
//! for LZW with either of those engines and no lanes. `42 <!-- =ratio-test -->` takes that number from the checker.

use super::{Build, Coder, Engine};
use clap::ValueEnum;
use lzwsim_golden::timing::{self, Cost};
use lzwsim_rtl::Dealing;

const DATASHEET: &str = include_str!("../../../docs/datasheet.md");
const LANES: &str = include_str!("../../../docs/lanes.md");
const LINKS: &str = include_str!("../../../docs/links.md");

/// What stands under a heading, with each link reduced to its words.
pub(super) fn section(page: &str, heading: &str) -> String {
    let text =
        page.split("\n## ").find_map(|section| section.strip_prefix(heading)?.strip_prefix("\n\n")).unwrap_or_default();
    let mut pieces = text.split("](");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |mut text, piece| {
        text.rfind('[').map(|opening| text.remove(opening));
        text + piece.split_once(')').map_or(piece, |(_, rest)| rest)
    })
}

/// The cores of an export, as far as its datasheet depends on them.
struct Subject<'a> {
    cores: &'a [Build; 2],
    is_fixed: bool,
}

impl Subject<'_> {
    /// Whether these cores have what a mark names. `None` if it names nothing.
    fn has(&self, mark: &str) -> Option<bool> {
        let [encoder, decoder] = self.cores;
        let has_strings = encoder.coder.facts().has_strings();
        let coder = Coder::from_str(mark, false).map(|coder| coder == encoder.coder);
        let engine = Engine::from_str(mark, false).map(|engine| has_strings && engine == encoder.search.engine());
        if let Ok(has) = coder.or(engine) {
            return Some(has);
        }
        Some(match mark {
            "strings" => has_strings,
            "fifo" => encoder.fifo_depth > 0,
            "stride-encoder" => encoder.stride > 1,
            "stride-decoder" => decoder.stride > 1,
            "line-rate" => encoder.drops_entries(),
            "monitor" => encoder.has_monitor,
            "link" => encoder.link.is_some(),
            "lanes" => encoder.slots.is_some(),
            "wide-codes" => encoder.code_bits >= 16 || !encoder.coder.facts().has_dialects,
            "settings" => !self.is_fixed,
            "two-pass" => encoder.coder.family().encoder_passes(encoder) == 2,
            _ => return None,
        })
    }

    /// A rule, a row or a paragraph without its marks, if it is about these cores.
    fn keep(&self, text: &str) -> Option<String> {
        let mut kept = String::new();
        for piece in text.split_inclusive("-->") {
            let (words, marks) = piece.split_once("<!--").unwrap_or((piece, ""));
            kept += if marks.is_empty() { words } else { words.trim_end() };
            for mark in marks.split_whitespace().filter(|&mark| mark != "-->") {
                if let Some(clocks) = mark.strip_prefix('=').and_then(clocks) {
                    kept = format!("{}{clocks}", kept.trim_end_matches(|c: char| c.is_ascii_digit()));
                    continue;
                }
                let holds = |name: &str| self.has(name.trim_start_matches('!')) == Some(!name.starts_with('!'));
                mark.split('/').any(holds).then_some(())?;
            }
        }
        Some(kept)
    }
}

/// A number that the checker holds the cores to, by the name of its mark.
fn clocks(name: &str) -> Option<u64> {
    let resume = Cost::Resume.clocks();
    Some(match name {
        "lzw-start" => timing::LZW_OPEN + resume,
        "stride-start" => timing::STRIDE_OPEN,
        "lz78-start" => resume,
        "insert" => Cost::Insert.clocks(),
        "conflict" => Cost::Conflict.clocks(),
        "pause" => Cost::Pause.clocks() + resume,
        "width-step" => Cost::WidthStep.clocks(),
        "ratio-test" => Cost::RatioTest.clocks(),
        "lzw-reset" => Cost::TableReset.clocks(),
        "lz78-reset" => Cost::TableReset.clocks() + resume,
        "extra-code" => Cost::ExtraCode.clocks(),
        "lzw-end" => timing::LZW_END,
        "lz78-end" => timing::LZ78_END,
        "fifo" => timing::FIFO_LATENCY,
        "lzw-first-code" => timing::FIRST_FETCH + 1,
        "lz78-first-code" => timing::FIRST_FETCH,
        "link-encoder" => timing::LINK_ENCODER[0],
        "guard-encoder" => timing::LINK_ENCODER[1],
        "link-decoder" => timing::LINK_DECODER[0],
        "guard-decoder" => timing::LINK_DECODER[1],
        "through-lanes" => timing::THROUGH_LANES,
        "strings" => timing::STRINGS as u64,
        _ => return None,
    })
}

/// A section of the datasheet, less what does not apply. Its rules lose their numbers.
pub(crate) fn datasheet(heading: &str, cores: &[Build; 2], is_fixed: bool) -> String {
    let subject = Subject { cores, is_fixed };
    let paragraph = |text: &str| -> Option<String> {
        if text.starts_with('|') {
            Some(Vec::from_iter(text.lines().filter_map(|row| subject.keep(row))).join("\n"))
        } else if text.starts_with("1. ") {
            let rules = text.replace("\n    ", " ").replace("\n   ", " ");
            let rules = rules.lines().filter_map(|rule| Some(format!("- {}", subject.keep(rule)?.split_once(". ")?.1)));
            Some(Vec::from_iter(rules).join("\n"))
        } else {
            let width = format!("2^W entries, and W is {}", cores[0].code_bits);
            Some(subject.keep(text)?.trim_end().replace("2^W entries", &width))
        }
    };
    section(DATASHEET, heading).split("\n\n").filter_map(paragraph).collect::<Vec<_>>().join("\n\n")
}

/// What a link adds to all of that.
pub(crate) fn link(cores: &[Build; 2]) -> String {
    let subject = Subject { cores, is_fixed: false };
    let headings = ["The frame", "The codes", "The receiver's rules", "The sender's rules", "The ports", "Clocks"];
    let part = |heading| {
        format!(
            "## On a link: {}\n\n{}",
            str::to_lowercase(heading),
            subject.keep(&section(LINKS, heading)).unwrap_or_default().trim_end()
        )
    };
    headings.map(part).join("\n\n")
}

/// What lanes add: the layout of what they write, and their clocks.
pub(crate) fn lanes(cores: &[Build; 2], dealing: Dealing) -> String {
    let part = |heading| Subject { cores, is_fixed: false }.keep(&section(LANES, heading)).unwrap_or_default();
    let [layout, time] = match dealing {
        Dealing::Records => ["Records", "Time of slots"],
        Dealing::Joined => ["One .Z", "Time of slots"],
        Dealing::Packets => ["Whole packets", "Time of whole packets"],
    };
    format!("## Layout of the output\n\n{}\n## Timing of the lanes\n\n{}", part(layout), part(time))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coders::Request;
    use lzwsim_bench::Direction;

    #[test]
    fn each_mark_is_known_and_each_number_is_the_checkers() {
        let cores = &[Build::of(Coder::Lzw, Direction::Encode, 12, None, Request::default()); 2];
        let mut numbers = 0;
        for (words, marks) in [DATASHEET, LINKS, LANES]
            .into_iter()
            .flat_map(|page| page.split("-->"))
            .filter_map(|piece| piece.split_once("<!--"))
        {
            for mark in marks.split([' ', '/', '!']).filter(|mark| !mark.is_empty()) {
                if let Some(name) = mark.strip_prefix('=') {
                    assert!(words.ends_with(&format!(" {} ", clocks(name).expect(mark))), "{words}");
                    numbers += 1;
                } else {
                    assert!(Subject { cores, is_fixed: false }.has(mark).is_some(), "{mark}");
                }
            }
        }
        assert!(numbers > 10);
    }
}
