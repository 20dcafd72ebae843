//! Worked examples from the literature, in both directions. Each stream is put together here from the
//! example's own codes, so the encoder and the decoder are each held against it, not against each other.

use lzwsim_golden::lzw::Dialect;
use lzwsim_golden::{Layout, Log, Model, Settings, models, transform};

const LAYOUTS: [Layout; 3] = [Layout::Tree, Layout::Wide, Layout::Hash];

/// The bytes of a string of binary digits, high bit first and padded with zeros. Spaces are ignored.
fn bytes(digits: &str) -> Vec<u8> {
    let bits: Vec<u8> = digits.bytes().filter(|&digit| digit != b' ').map(|digit| digit - b'0').collect();
    bits.chunks(8).map(|byte| byte.iter().enumerate().map(|(index, bit)| bit << (7 - index)).sum()).collect()
}

fn settings() -> Settings {
    Settings::from(Dialect::native(4096, false, false))
}

#[track_caller]
fn assert_gives<M: Model>(model: impl FnOnce(&mut Log) -> M, settings: Settings, input: &[u8], output: &[u8]) {
    let mut log = Log::default();
    let mut model = model(&mut log);
    assert_eq!(transform(&mut model, log, &settings, input).unwrap(), output);
}

fn assert_lzw(settings: Settings, plain: &[u8], stream: &[u8]) {
    for layout in LAYOUTS {
        assert_gives(|log| models::LzwEncoder::new(layout, 12, true, log), settings, plain, stream);
    }
    assert_gives(|_| models::LzwDecoder::default(), settings, stream, plain);
}

/// The decoder meets codes 260, 262, 263 and 264 before it has defined them.
#[test]
fn lzw_on_21_bytes() {
    let codes: [u128; 11] = [97, 98, 256, 99, 257, 260, 97, 262, 263, 264, 97];
    // Nine bits each, low bit first: 99 bits in 13 bytes.
    let stream = codes.iter().rfold(0, |later, code| later << 9 | code).to_le_bytes();
    assert_lzw(settings(), b"ababcbababaaaaaaaaaaa", &stream[..13]);
}

#[test]
fn lzw_in_the_pdf_specification() {
    let stream = [0x80, 0x0b, 0x60, 0x50, 0x22, 0x0c, 0x0c, 0x85, 0x01];
    assert_lzw(Dialect::pdf(true).into(), &[45, 45, 45, 45, 45, 65, 45, 45, 45, 66], &stream);
}

/// `indices` are in binary, each with as many bits as the highest index so far needs.
fn assert_lz78(plain: &[u8], indices: &[&str], symbols: &[u8]) {
    let digits: Vec<String> =
        indices.iter().zip(symbols).map(|(index, symbol)| format!("{index}{symbol:08b}")).collect();
    let stream = bytes(&digits.concat());
    for layout in LAYOUTS {
        assert_gives(|log| models::Lz78Encoder::new(layout, 12, log), settings(), plain, &stream);
    }
    assert_gives(|_| models::Lz78Decoder::new(12), settings(), &stream, plain);
}

#[test]
fn lz78_on_two_words() {
    assert_lz78(b"AABABCAABBAC", &["", "1", "10", "01", "000", "101", "000"], b"ABCABAC");
    assert_lz78(b"ABRACADABRA", &["", "0", "00", "01", "001", "001", "011"], b"ABRCDBA");
}

#[test]
fn lz78_input_that_ends_inside_a_match() {
    assert_lz78(b"ABA", &["", "0", "00"], b"ABA");
}

/// The usual six-letter example: 100 letters take 224 bits. It has no ties, so the lengths are unique.
#[test]
fn huffman_on_six_letters() {
    let letters = [
        (b'a', 45, "0"),
        (b'b', 13, "100"),
        (b'c', 12, "101"),
        (b'd', 16, "110"),
        (b'e', 9, "1110"),
        (b'f', 5, "1111"),
    ];
    let plain: Vec<u8> = letters.iter().flat_map(|&(letter, count, _)| vec![letter; count]).collect();
    let payload: String = letters.iter().map(|&(_, count, code)| code.repeat(count)).collect();
    assert_eq!(payload.len(), 224);
    let entry = |byte: u8| match letters.iter().find(|(letter, ..)| *letter == byte) {
        Some((_, _, code)) => format!("1{:05b}", code.len()),
        None => "0".to_owned(),
    };
    let table: String = (0..=255).map(entry).collect();
    let stream = bytes(&format!("{:032b} 0 {table} {payload}", plain.len()));
    assert_gives(|_| models::HuffmanEncoder::default(), settings(), &plain, &stream);
    assert_gives(|_| models::HuffmanDecoder::default(), settings(), &stream, &plain);
}

/// For octets of one set bit each. A value is its class's code and its low bits; the index adds a 1 after it.
fn assert_llrun(octets: &[u8], class_lengths: [u8; 5], values: &[&str], payload_bits: usize) {
    assert_eq!(values.concat().replace(' ', "").len(), payload_bits);
    let table = class_lengths.map(|length| format!("{length:03b}")).concat();
    let stream = bytes(&format!("{:032b} {:032b} {table} {} 1", octets.len(), values.len(), values.join(" 1 ")));
    assert_gives(|_| models::LlrunEncoder::default(), settings(), octets, &stream);
    assert_gives(|_| models::LlrunDecoder::default(), settings(), &stream, octets);
}

#[test]
fn llrun_raises_an_octet_that_starts_above_the_last_value() {
    // The values 2, 16 and 4.
    assert_llrun(&[0x40, 0x01, 0x10], [0, 2, 2, 0, 1], &["10 0", "0", "11 00"], 8);
}

#[test]
fn llrun_in_its_authors_best_case() {
    // The value 1 four times: a lone class, of one bit.
    assert_llrun(&[0x80; 4], [1, 0, 0, 0, 0], &["0"; 4], 4);
}

#[test]
fn llrun_in_its_authors_worst_case() {
    // The values 1, 10, 3, 12, 5, 14, 7 and 16.
    let values = ["110", "01 010", "111 1", "01 100", "00 01", "01 110", "00 11", "10"];
    assert_llrun(&[0x80, 0x40, 0x20, 0x10, 8, 4, 2, 1], [3, 3, 2, 2, 2], &values, 32);
}
