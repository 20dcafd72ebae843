//! The verdicts of a check or a sweep as JUnit XML, which CI servers display.

use super::Verdict;
use lzwsim_bench::{Error, Result};
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

/// `command` names the suite.
pub(crate) fn junit_xml(command: &str, verdicts: &[Verdict]) -> Result<String> {
    let mut suite = TestSuite::new(format!("lzwsim {command}"));
    for verdict in verdicts {
        let status = verdict.result.as_ref().map_or_else(failure, |_| TestCaseStatus::success());
        let mut case = TestCase::new(verdict.name.as_str(), status);
        case.set_classname("lzwsim").set_time(verdict.time);
        let printed = match &verdict.result {
            Ok(totals) => &totals.printed,
            Err(Error::Mismatch(mismatch)) => &mismatch.printed,
            Err(_) => "",
        };
        if !printed.is_empty() {
            case.set_system_out(printed);
        }
        suite.add_test_case(case);
    }
    let mut report = Report::new("lzwsim");
    report.add_test_suite(suite);
    report.to_string().map_err(|error| Error::usage(format!("cannot write JUnit XML: {error}")))
}

/// A disagreement is a failure; a file that cannot be read or is not valid is an error.
fn failure(error: &Error) -> TestCaseStatus {
    let mut status =
        TestCaseStatus::non_success(if error.status() == 1 { NonSuccessKind::Failure } else { NonSuccessKind::Error });
    let text = error.to_string();
    status.set_message(text.lines().next().unwrap_or_default()).set_description(text.as_str());
    status
}
