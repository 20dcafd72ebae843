//! The strict judge, on our own streams, on unusual ones, and on each broken rule.

use lzwsim_golden::lzw::strict::{Stream, judge};
use lzwsim_golden::lzw::unusual::{self, Habit};
use lzwsim_golden::lzw::{Dialect, pack};
use lzwsim_golden::models::{LzwDecoder, LzwEncoder};
use lzwsim_golden::{Layout, Log, transform};

fn dice(mut state: u64) -> impl FnMut(u32) -> u32 {
    move |sides| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as u32 % sides
    }
}

#[test]
fn our_own_and_unusual_streams_are_valid_and_decode() {
    let mut dice = dice(1);
    let plain: Vec<u8> = (0..60_000).map(|at| dice(if at < 30_000 { 4 } else { 16 }) as u8).collect();
    let native = [Dialect::native(512, false, false), Dialect::native(1000, true, true)];
    let others = [
        Dialect::compress(10, true),
        Dialect::compress(10, false),
        Dialect::gif(4),
        Dialect::tiff(),
        Dialect::pdf(false),
    ];
    for (dialect, plain) in
        native.into_iter().chain(others).flat_map(|dialect| [0, 1, 900, 60_000].map(|len| (dialect, &plain[..len])))
    {
        let mut log = Log::default();
        let ours =
            transform(&mut LzwEncoder::new(Layout::Hash, 12, true, &mut log), log, &dialect.into(), plain).unwrap();
        assert_eq!(judge(dialect, Stream::Bytes(&ours, 0), plain), Ok(()), "{dialect:?}");
        for (habit, name) in Habit::all(&dialect) {
            let codes = unusual::codes(dialect, habit, plain, &mut dice);
            let bytes = pack(dialect, &codes);
            assert_eq!(judge(dialect, Stream::Codes(&codes), plain), Ok(()), "{name}, {dialect:?}");
            assert_eq!(judge(dialect, Stream::Bytes(&bytes, 0), plain), Ok(()), "{name}, {dialect:?}");
            assert!(
                transform(&mut LzwDecoder::default(), Log::default(), &dialect.into(), &bytes).unwrap() == plain,
                "{name}"
            );
            assert!(plain.len() < 60_000 || bytes != ours, "{name} is nothing unusual in {dialect:?}");
        }
    }
}

#[test]
fn each_broken_rule_is_named() {
    let rule = |dialect, codes: &[u32], plain: &[u8]| {
        judge(dialect, Stream::Bytes(&pack(dialect, codes), 0), plain).unwrap_err().rule
    };
    let gif = Dialect::gif(8);
    for (codes, words) in [
        (&[97, 98, 257][..], "must open with CLEAR"),
        (&[256, 97, 98], "end code is missing"),
        (&[256, 97, 257], "end code comes after 1 of"),
        (&[256, 97], "ends after 1 of"),
        (&[256, 97, 99, 257], "other bytes than the input has at offset 1"),
        (&[256, 258, 257], "not defined yet"),
        (&[256, 97, 98, 257, 0], "something follows"),
    ] {
        assert!(rule(gif, codes, b"ab").contains(words), "{codes:?}: {}", rule(gif, codes, b"ab"));
    }
    assert!(rule(Dialect::compress(12, true), &[256, 97], b"a").contains("open with a literal"));

    let literals = |count: usize| [vec![256], vec![1; count], vec![257]].concat();
    assert!(rule(Dialect::tiff(), &literals(3840), &[1; 3840]).contains("needs CLEAR"));
    assert_eq!(judge(gif, Stream::Codes(&literals(3840)), &[1; 3840]), Ok(()));
    // With early change, the 254th code widens the next. An encoder that forgets this writes the end code as PDF's other form does.
    let narrow = pack(Dialect::pdf(false), &literals(254));
    assert!(
        judge(Dialect::tiff(), Stream::Bytes(&narrow, 0), &[1; 254])
            .unwrap_err()
            .rule
            .contains("too narrow: it needs 10 bits")
    );
}
