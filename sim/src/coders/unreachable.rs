//! The bins of our netlists that the built-in stimulus does not reach, each with the reason.

use std::sync::LazyLock;
use wildmatch::WildMatch;

/// A pattern for each number of its range, such as `<3-5>`, if it has one.
fn each_number(pattern: &str) -> Vec<String> {
    let expand = |(at, _): (usize, &str)| {
        let (range, end) = pattern[at + 1..].split_once('>')?;
        let (first, last) = range.split_once('-')?;
        let numbers = first.parse::<u32>().ok()?..=last.parse().ok()?;
        Some(numbers.map(|number| format!("{}{number}{end}", &pattern[..at])).collect())
    };
    pattern.match_indices('<').find_map(expand).unwrap_or_else(|| vec![pattern.to_owned()])
}

/// (pattern, reason) in the order of a list. Each of its paragraphs is a reason, in lines that start with `#`, and its patterns.
pub(crate) fn reasons(list: &str) -> Vec<(WildMatch, String)> {
    let paragraph = |text: &str| {
        let (comments, patterns): (Vec<_>, Vec<_>) = text.lines().partition(|line| line.starts_with('#'));
        let reason = Vec::from_iter(comments.iter().map(|line| line[1..].trim())).join(" ");
        Vec::from_iter(
            patterns
                .into_iter()
                .flat_map(each_number)
                .map(|pattern| (WildMatch::new(&format!("*{pattern}")), reason.clone())),
        )
    };
    list.split("\n\n").flat_map(paragraph).collect()
}

pub(crate) fn reason(bin: &str) -> Option<&'static str> {
    static REASONS: LazyLock<Vec<(WildMatch, String)>> = LazyLock::new(|| reasons(include_str!("unreachable.txt")));
    REASONS.iter().find(|(pattern, _)| pattern.matches(bin)).map(|(_, reason)| reason.as_str())
}

#[test]
fn a_range_stands_for_each_of_its_numbers_and_no_other() {
    let known = reasons("# why\n(a < b): bit <9-11> is *");
    let matched =
        (0..20).filter(|bit| known.iter().any(|(it, _)| it.matches(&format!("x.(a < b): bit {bit} is stuck"))));
    assert_eq!(Vec::from_iter(matched), [9, 10, 11]);
}
