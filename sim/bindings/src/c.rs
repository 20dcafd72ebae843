//! The C interface. `include/lzwsim.h` is generated from this file, and `cbindgen.toml` has its opening words.

#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc, reason = "the header has the rules")]

use crate::coverage::{Packet, stimulus};
use crate::fault::{Fault, Result};
use crate::flags::Flags;
use crate::model::Model;
use crate::scoreboard::judge;
use lzwsim_golden::lzw::bare::{Code, Made};
use lzwsim_golden::lzw::strict::Stream;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::ffi::{CStr, CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;

/// The call has worked.
pub const LZWSIM_OK: c_int = 0;
/// The core's output is wrong.
pub const LZWSIM_MISMATCH: c_int = 1;
/// A flag or an argument is wrong.
pub const LZWSIM_USAGE: c_int = 2;
/// The input is not a valid stream, or has no stream in this dialect.
pub const LZWSIM_INVALID: c_int = 3;
/// The library itself has failed.
pub const LZWSIM_BUG: c_int = 4;
/// There is no further code, or packet of the stimulus.
pub const LZWSIM_END: c_int = 5;

/// Bytes that grow as needed.
#[derive(Default)]
pub struct lzwsim_buffer(RefCell<Vec<u8>>);

/// One set of settings, with the state of a link, of a packet that is being fed, of the stimulus and of its coverage.
pub struct lzwsim_model {
    model: Model,
    codes: VecDeque<Code>,
    stimulus: Option<std::vec::IntoIter<Packet>>,
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

fn say(message: String) {
    // A thread that is ending has no place for it.
    let _ = MESSAGE.try_with(|known| known.replace(CString::new(message).unwrap_or_default()));
}

fn status(work: impl FnOnce() -> Result<c_int>) -> c_int {
    let (status, message) = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(status)) => return status,
        Ok(Err(Fault::Mismatch(message))) => (LZWSIM_MISMATCH, message),
        Ok(Err(Fault::Usage(message))) => (LZWSIM_USAGE, message),
        Ok(Err(Fault::Invalid(message))) => (LZWSIM_INVALID, message),
        Err(_) => (LZWSIM_BUG, "a fault in lzwsim itself; standard error has its place".to_owned()),
    };
    say(message);
    status
}

fn given<T>(pointer: Option<T>) -> Result<T> {
    pointer.ok_or_else(|| Fault::Usage("an argument is a null pointer".to_owned()))
}

/// Runs `work` on a model and two buffers, which may be the same one.
fn with(
    model: Option<&mut lzwsim_model>,
    buffers: [Option<&lzwsim_buffer>; 2],
    work: impl FnOnce(&mut lzwsim_model, [&RefCell<Vec<u8>>; 2]) -> Result<()>,
) -> c_int {
    status(|| work(given(model)?, [&given(buffers[0])?.0, &given(buffers[1])?.0]).map(|()| LZWSIM_OK))
}

fn run(model: &mut lzwsim_model, decodes: bool, [input, output]: [&RefCell<Vec<u8>>; 2]) -> Result<()> {
    let made = model.model.run(decodes, &input.borrow())?;
    output.replace(made);
    Ok(())
}

/// The words of this thread's last failure, packet name or report. The library owns them, until the thread's next call
/// of a function that returns a status or a model.
#[unsafe(no_mangle)]
pub extern "C" fn lzwsim_message() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// An empty buffer. You own it, until you give it to lzwsim_buffer_free.
#[unsafe(no_mangle)]
pub extern "C" fn lzwsim_buffer_new() -> Box<lzwsim_buffer> {
    Box::default()
}

/// Frees a buffer. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn lzwsim_buffer_free(buffer: Option<Box<lzwsim_buffer>>) {
    drop(buffer);
}

/// Adds a copy of `size` bytes, which stay yours.
/// `bytes` must point at that many, outside this buffer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lzwsim_buffer_append(
    buffer: Option<NonNull<lzwsim_buffer>>,
    bytes: *const u8,
    size: u64,
) -> c_int {
    // SAFETY: the header's rule for pointers.
    let buffer = buffer.map(|buffer| unsafe { buffer.as_ref() });
    status(|| {
        let mut held = given(buffer)?.0.borrow_mut();
        if size > 0 {
            given((!bytes.is_null()).then_some(()))?;
            held.try_reserve(size as usize).map_err(|cause| Fault::Usage(cause.to_string()))?;
            // SAFETY: the caller's promise.
            held.extend(unsafe { std::slice::from_raw_parts(bytes, size as usize) });
        }
        Ok(LZWSIM_OK)
    })
}

/// The number of its bytes.
#[unsafe(no_mangle)]
pub extern "C" fn lzwsim_buffer_size(buffer: Option<&lzwsim_buffer>) -> u64 {
    buffer.map_or(0, |buffer| buffer.0.borrow().len() as u64)
}

/// Copies up to `size` of its bytes, from `offset` on, into memory that stays yours. Returns how many that was.
/// `bytes` must have room for `size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lzwsim_buffer_read(
    buffer: Option<&lzwsim_buffer>,
    offset: u64,
    bytes: *mut u8,
    size: u64,
) -> u64 {
    let Some(held) = buffer.filter(|_| !bytes.is_null()).map(|buffer| buffer.0.borrow()) else { return 0 };
    let rest = held.get(offset as usize..).unwrap_or_default();
    let size = size.min(rest.len() as u64);
    // SAFETY: the caller's promise.
    unsafe { bytes.copy_from(rest.as_ptr(), size as usize) };
    size
}

/// A model with these settings, such as "--format gif --literal-bits 4 --direction decode". You own it, until you give
/// it to lzwsim_free. If the flags are wrong it is NULL, and lzwsim_message says why.
/// `flags` must be a C string, or NULL for the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lzwsim_new(flags: *const c_char) -> Option<Box<lzwsim_model>> {
    // SAFETY: the caller's promise.
    let flags = if flags.is_null() { c"" } else { unsafe { CStr::from_ptr(flags) } }.to_string_lossy();
    let mut made = None;
    status(|| {
        let model = Model::new(Flags::parse(flags.split_whitespace().flat_map(|word| word.splitn(2, '=')))?);
        made = Some(Box::new(lzwsim_model { model, codes: VecDeque::new(), stimulus: None }));
        Ok(LZWSIM_OK)
    });
    made
}

/// Frees a model. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn lzwsim_free(model: Option<Box<lzwsim_model>>) {
    drop(model);
}

/// Replaces `stream` by that of the packet `plain`. With --link, that is the next frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lzwsim_encode(
    model: Option<&mut lzwsim_model>,
    plain: Option<&lzwsim_buffer>,
    stream: Option<NonNull<lzwsim_buffer>>,
) -> c_int {
    // SAFETY: the header's rule for pointers.
    let stream = stream.map(|buffer| unsafe { buffer.as_ref() });
    with(model, [plain, stream], |model, buffers| run(model, false, buffers))
}

/// Replaces `plain` by what `stream` decodes to. With --link, that is the next frame to arrive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lzwsim_decode(
    model: Option<&mut lzwsim_model>,
    stream: Option<&lzwsim_buffer>,
    plain: Option<NonNull<lzwsim_buffer>>,
) -> c_int {
    // SAFETY: the header's rule for pointers.
    let plain = plain.map(|buffer| unsafe { buffer.as_ref() });
    with(model, [stream, plain], |model, buffers| run(model, true, buffers))
}

/// Has a link's encoder empty its table before the next packet, as cfg_restart does.
#[unsafe(no_mangle)]
pub extern "C" fn lzwsim_restart(model: Option<&mut lzwsim_model>) -> c_int {
    status(|| {
        given(model)?.model.restarts = true;
        Ok(LZWSIM_OK)
    })
}

/// Takes the next bytes of a packet, in the model's --direction; with `is_last` they end it, and so does a failure.
/// Replaces `output` by the bytes that they complete. Their codes wait for lzwsim_next_code.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lzwsim_feed(
    model: Option<&mut lzwsim_model>,
    input: Option<&lzwsim_buffer>,
    is_last: c_int,
    output: Option<NonNull<lzwsim_buffer>>,
) -> c_int {
    // SAFETY: the header's rule for pointers.
    let output = output.map(|buffer| unsafe { buffer.as_ref() });
    with(model, [input, output], |model, [input, output]| {
        let mut made = Made { bytes: vec![], codes: Some(vec![]) };
        let result = model.model.feed(&input.borrow(), is_last != 0, &mut made);
        model.codes.extend(made.codes.into_iter().flatten());
        output.replace(made.bytes);
        result
    })
}

/// Gives the oldest code that waits, and its bits; or LZWSIM_END.
#[unsafe(no_mangle)]
pub extern "C" fn lzwsim_next_code(
    model: Option<&mut lzwsim_model>,
    value: Option<&mut u32>,
    width: Option<&mut u32>,
) -> c_int {
    status(|| {
        let (value, width) = (given(value)?, given(width)?);
        let Some(code) = given(model)?.codes.pop_front() else { return Ok(LZWSIM_END) };
        (*value, *width) = (code.value, code.width);
        Ok(LZWSIM_OK)
    })
}

/// Whether a core of the model's --direction that was sent `input` has written the model's very `output`.
/// If not, the message names the byte and the code.
#[unsafe(no_mangle)]
pub extern "C" fn lzwsim_compare(
    model: Option<&mut lzwsim_model>,
    input: Option<&lzwsim_buffer>,
    output: Option<&lzwsim_buffer>,
) -> c_int {
    with(model, [input, output], |it, [input, output]| {
        it.model.compare(&input.borrow(), Stream::Bytes(&output.borrow(), 0))
    })
}

/// Whether `stream` keeps its format's rules and decodes to `plain`, even if the model would write another.
#[unsafe(no_mangle)]
pub extern "C" fn lzwsim_judge(
    model: Option<&mut lzwsim_model>,
    plain: Option<&lzwsim_buffer>,
    stream: Option<&lzwsim_buffer>,
) -> c_int {
    with(model, [plain, stream], |it, [plain, stream]| {
        judge(it.model.alone()?, &plain.borrow(), Stream::Bytes(&stream.borrow(), 0))
    })
}

/// Replaces both buffers by the next packet of the stimulus, whose name is then the message; or gives LZWSIM_END.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lzwsim_next_packet(
    model: Option<&mut lzwsim_model>,
    plain: Option<NonNull<lzwsim_buffer>>,
    stream: Option<NonNull<lzwsim_buffer>>,
) -> c_int {
    // SAFETY: the header's rule for pointers.
    let plain = plain.map(|buffer| unsafe { buffer.as_ref() });
    let stream = stream.map(|buffer| unsafe { buffer.as_ref() });
    status(|| {
        let (model, buffers) = (given(model)?, [given(plain)?, given(stream)?]);
        if model.stimulus.is_none() {
            model.stimulus = Some(stimulus(model.model.alone()?)?.into_iter());
        }
        let Some((name, plain, stream)) = model.stimulus.as_mut().and_then(Iterator::next) else {
            return Ok(LZWSIM_END);
        };
        buffers.into_iter().zip([plain, stream]).for_each(|(buffer, bytes)| drop(buffer.0.replace(bytes)));
        say(name);
        Ok(LZWSIM_OK)
    })
}

/// Counts the bins that a packet has reached.
#[unsafe(no_mangle)]
pub extern "C" fn lzwsim_cover(
    model: Option<&mut lzwsim_model>,
    plain: Option<&lzwsim_buffer>,
    stream: Option<&lzwsim_buffer>,
) -> c_int {
    with(model, [plain, stream], |it, [plain, stream]| {
        let flags = it.model.flags;
        it.model.coverage().map(|coverage| coverage.add(flags, &plain.borrow(), &stream.borrow()))
    })
}

/// Gives the number of bins that no packet has reached. The message is then a report.
#[unsafe(no_mangle)]
pub extern "C" fn lzwsim_coverage(model: Option<&mut lzwsim_model>, missed: Option<&mut u32>) -> c_int {
    status(|| {
        let coverage = given(model)?.model.coverage()?;
        *given(missed)? = coverage.0.values().filter(|is_reached| !**is_reached).count() as u32;
        say(coverage.report());
        Ok(LZWSIM_OK)
    })
}
