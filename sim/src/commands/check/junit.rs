//! The verdicts of a check or a sweep as JUnit XML, which CI servers display.

use super::Entry;
use lzwsim_bench::{Error, Result};
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use std::time::Duration;

/// `command` names the suite.
pub(crate) fn junit_xml(command: &str, entries: &[Entry]) -> Result<String> {
    let mut suite = TestSuite::new(format!("lzwsim {command}"));
    for entry in entries {
        let mut case = TestCase::new(entry.name.as_str(), status(entry));
        case.set_classname("lzwsim").set_time(Duration::try_from_secs_f64(entry.seconds).unwrap_or_default());
        if !entry.printed.is_empty() {
            case.set_system_out(&entry.printed);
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
    status.set_message(text.lines().next().unwrap_or_default()).set_description(text.as_str());
    status
}
