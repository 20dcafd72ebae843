//! The verdicts of a check or a sweep as JUnit XML, which CI servers display.

use super::Entry;
use lzwsim_bench::{Error, Result};
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use std::collections::HashSet;
use std::time::Duration;

/// XML cannot hold most control characters, even escaped.
fn legal(text: &str) -> String {
    text.replace(|c: char| (c.is_control() && !"\t\n".contains(c)) || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}

/// `command` names the suite.
pub(crate) fn junit_xml(command: &str, entries: &[Entry]) -> Result<String> {
    let mut suite = TestSuite::new(format!("lzwsim {command}"));
    let mut names = HashSet::new();
    for entry in entries {
        let numbered = (2..).map(|number| format!("{} ({number})", entry.name));
        let name = [entry.name.clone()]
            .into_iter()
            .chain(numbered)
            .map(|name| legal(&name))
            .find(|name| names.insert(name.clone()));
        let mut case = TestCase::new(name.unwrap_or_default(), status(entry));
        case.set_classname("lzwsim").set_time(Duration::try_from_secs_f64(entry.seconds).unwrap_or_default());
        if !entry.printed.is_empty() {
            case.set_system_out(legal(&entry.printed));
        }
        suite.add_test_case(case);
    }
    let mut report = Report::new("lzwsim");
    report.add_test_suite(suite);
    report.to_string().map_err(|error| Error::usage(format!("cannot write JUnit XML: {error}")))
}

/// A disagreement is a failure; a file that cannot be read or is not valid is an error.
fn status(Entry { status, text, .. }: &Entry) -> TestCaseStatus {
    let mut status = match status {
        0 => return TestCaseStatus::success(),
        1 => TestCaseStatus::non_success(NonSuccessKind::Failure),
        _ => TestCaseStatus::non_success(NonSuccessKind::Error),
    };
    let text = legal(text);
    status.set_message(text.lines().next().unwrap_or_default()).set_description(text.as_str());
    status
}
