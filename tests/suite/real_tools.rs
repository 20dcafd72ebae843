//! The encoder core, byte for byte against ncompress, libtiff and giflib; and gzip and qpdf reading it.

use crate::containers::{gif, pdf};
use crate::support::*;

/// Inputs that end on each side of every width step and of two table resets, for these literals.
fn boundary_inputs(literal_bits: u32, table_bits: u32) -> Vec<Vec<u8>> {
    let symbols: Vec<u8> = noise(200_000, 1).iter().map(|byte| byte >> (8 - literal_bits)).collect();
    // The length at which each code is emitted, by the plainest LZW there is.
    let first_free = (1 << literal_bits) + 2;
    let (mut table, mut start, mut lengths) = (std::collections::HashSet::new(), 0, vec![]);
    for end in 2..symbols.len() {
        if end - start > 1 && table.insert(&symbols[start..end]) {
            lengths.push(end);
            start = end - 1;
        }
    }
    let steps = (literal_bits + 1..=table_bits).map(|width| (1_usize << width).saturating_sub(first_free));
    let around = steps.flat_map(|codes| codes.saturating_sub(5)..codes + 3).map(|code| lengths[code]);
    let reset = lengths[(1 << table_bits) - first_free];
    around.chain([1, 2, 2 * reset, 3 * reset]).map(|len| symbols[..len.min(symbols.len())].to_vec()).collect()
}

/// Its ratio rises and falls, so that the adaptive rules clear the table.
fn mixed() -> Vec<u8> {
    [text(150_000, 1), noise(120_000, 2), vec![0; 90_000], text(90_000, 3), b"ab".repeat(40_000), noise(30_000, 4)]
        .concat()
}

fn same_as_ncompress(input: &[u8], all_bits: impl IntoIterator<Item = u32>) {
    let folder = Folder::with(input);
    for bits in all_bits {
        folder.run(&format!("encode in -o ours.Z --format z --table-bits {bits}")).exits(0);
        // Its status is 2 when the data does not shrink.
        let theirs = folder.shell(&format!("compress -c -b{bits} < in")).stdout;
        assert!(folder.read("ours.Z") == theirs, "{} bytes at -b{bits}", input.len());
        assert!(folder.run("decode ours.Z -o -").exits(0).stdout == input);
    }
}

fn same_as_libtiff(input: &[u8]) {
    let folder = Folder::with(input);
    let listing = folder
        .shell(&format!("raw2tiff -M -c lzw -w {} -l 1 in theirs.tif && tiffinfo -s theirs.tif", input.len()))
        .exits(0);
    let strip = listing.text.split_once("0: [").unwrap().1.split_once(']').unwrap().0;
    let [offset, len] = [0, 1].map(|field| strip.split(',').nth(field).unwrap().trim().parse::<usize>().unwrap());
    let ours = folder.run("encode in -o - --format tiff").exits(0).stdout;
    assert!(ours == folder.read("theirs.tif")[offset..offset + len], "{} bytes", input.len());
    assert!(folder.run("decode theirs.tif -o -").exits(0).stdout == input);
}

/// giftool decodes our stream and encodes the pixels again.
fn same_as_giflib(pixels: &[u8], bits: u8) {
    let width = pixels.len().min(60_000);
    let height = pixels.len().div_ceil(width);
    let mut pixels = pixels.to_vec();
    pixels.resize(width * height, 0);
    let folder = Folder::with(&pixels);
    let ours = folder.run(&format!("encode in -o - --format gif --literal-bits {bits}")).exits(0).stdout;
    let file = gif(bits, &[(width as u16, height as u16, &ours)]);
    folder.write("ours.gif", &file);
    // The frame starts after the header and the palette.
    let frame = 13 + (3 << bits);
    assert!(
        folder.shell("giftool < ours.gif").exits(0).stdout[frame..] == file[frame..],
        "{} pixels of {bits} bits",
        pixels.len()
    );
    assert!(folder.run("decode ours.gif -o -").exits(0).stdout == pixels);
}

#[test]
fn z_files_are_those_of_ncompress() {
    same_as_ncompress(b"", [16]);
    same_as_ncompress(&mixed(), 10..=16);
    boundary_inputs(8, 10).iter().for_each(|input| same_as_ncompress(input, [10]));
    boundary_inputs(8, 16).iter().step_by(2).for_each(|input| same_as_ncompress(input, [16]));
    (9999..10_003).for_each(|len| same_as_ncompress(&noise(len, 5), [10]));
}

#[test]
fn z_files_match_past_eight_mebibytes() {
    let input = [mixed().repeat(16), text(900_000, 6)].concat();
    assert!(input.len() > 9 << 20);
    same_as_ncompress(&input, [12]);
}

#[test]
fn gzip_reads_nine_bit_z_files() {
    for input in boundary_inputs(8, 9).into_iter().chain([mixed()]) {
        Folder::with(input).shell("$LZWSIM encode in -o - --format z --table-bits 9 | gzip -d | cmp - in").exits(0);
    }
}

#[test]
fn tiff_strips_are_those_of_libtiff() {
    boundary_inputs(8, 12).into_iter().chain([mixed(), vec![0; 400_000]]).for_each(|input| same_as_libtiff(&input));
}

#[test]
fn gif_streams_are_those_of_giflib() {
    for bits in [2, 8] {
        boundary_inputs(bits.into(), 12).iter().for_each(|pixels| same_as_giflib(pixels, bits));
    }
    (3..8).for_each(|bits| same_as_giflib(&mixed().iter().map(|byte| byte >> (8 - bits)).collect::<Vec<_>>(), bits));
}

#[test]
fn qpdf_reads_pdf_streams_with_either_early_change() {
    for input in boundary_inputs(8, 12).into_iter().chain([vec![], mixed()]) {
        let folder = Folder::with(&input);
        for early in [0, 1] {
            let stream = folder.run(&format!("encode in -o - --format pdf --early-change {early}")).exits(0).stdout;
            folder.write(
                "ours.pdf",
                pdf(&[(&format!("/Filter /LZWDecode /DecodeParms << /EarlyChange {early} >>"), &stream)]),
            );
            folder.shell("qpdf --show-object=4 --filtered-stream-data ours.pdf | cmp - in").exits(0);
        }
    }
}

#[test]
fn the_example_of_the_pdf_specification() {
    let ran = Folder::with([45, 45, 45, 45, 45, 65, 45, 45, 45, 66]).run("encode in -o - --format pdf").exits(0);
    assert_eq!(ran.stdout, [0x80, 0x0b, 0x60, 0x50, 0x22, 0x0c, 0x0c, 0x85, 0x01]);
}

#[test]
#[ignore = "needs LZWSIM_DATA"]
fn the_corpus_matches_all_three_tools() {
    for file in canterbury() {
        same_as_ncompress(&file, 10..=16);
        same_as_libtiff(&file);
        same_as_giflib(&file, 8);
    }
}
