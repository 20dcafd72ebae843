//! Holds what a core wrote against the model, or against its format's rules.

use crate::fault::{Fault, Result};
use crate::flags::Flags;
use crate::stream::Stream;
use lzwsim_golden::lzw::bare::Made;
use lzwsim_golden::lzw::strict::{self, Breach};

/// The first place at which two outputs differ, and that in words.
pub(crate) fn difference<T: PartialEq + std::fmt::Display>(
    due: &[T],
    sent: &[T],
    unit: &str,
) -> Option<(usize, String)> {
    let at = due.iter().zip(sent).take_while(|(due, sent)| due == sent).count();
    let words = match (due.get(at), sent.get(at)) {
        (Some(due), Some(sent)) => format!("output {unit} {at} should be {due}, and is {sent}"),
        (Some(_), None) => format!("the output ends after {at} of the {} {unit}s that are due", due.len()),
        (None, Some(_)) => format!("the output goes on after the {at} {unit}s that are due"),
        (None, None) => return None,
    };
    Some((at, words))
}

/// Whether a core that was sent `input` has written the model's very output.
pub(crate) fn compare(flags: Flags, input: &[u8], output: strict::Stream) -> Result<()> {
    let mut made = Made { bytes: vec![], codes: Some(vec![]) };
    Stream::run(flags, flags.is_decoder, input, &mut made)?;
    let (due, codes) = (made.bytes, made.codes.unwrap_or_default());
    let output = match output {
        strict::Stream::Bytes(bytes, _) => bytes,
        strict::Stream::Codes(sent) => {
            let due = Vec::from_iter(codes.iter().map(|code| code.value));
            return difference(&due, sent, "code").map_or(Ok(()), |(_, words)| Err(Fault::Mismatch(words)));
        }
    };
    let Some((at, words)) = difference(&due, output, "byte") else { return Ok(()) };
    let wrong = due.get(at).zip(output.get(at)).map_or(u8::MAX, |(due, sent)| due ^ sent);
    let bit =
        8 * at as u64 + u64::from(if flags.dialect.msb_first { wrong.leading_zeros() } else { wrong.trailing_zeros() });
    let culprit = match flags.is_decoder {
        _ if at == due.len() => {
            codes.last().map(|code| format!("number {} (from 0), {}, is the last", codes.len() - 1, code.value))
        }
        true => codes.iter().rposition(|code| code.offset <= at as u64).map(|number| codes[number].as_read(number)),
        false => (codes.iter().rposition(|code| code.bit <= bit))
            .map(|number| codes[number].as_due(number, output, flags.dialect.msb_first)),
    };
    Err(Fault::Mismatch(culprit.map_or(words.clone(), |code| format!("{words}: code {code}"))))
}

/// Whether a stream keeps its format's rules, and decodes to `plain`.
pub(crate) fn judge(flags: Flags, plain: &[u8], stream: strict::Stream) -> Result<()> {
    strict::judge(flags.dialect, stream, plain).map_err(|Breach { rule, code, .. }| {
        let code = code.map(|code| format!(": code {code}")).unwrap_or_default();
        Fault::Mismatch(format!("the stream is not valid: {rule}{code}"))
    })
}
