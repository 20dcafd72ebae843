//! Finding the streams in .Z, GIF, TIFF and PDF files, regular or not.

use crate::support::*;
use sha2::{Digest, Sha256};

/// A GIF whose frames are (width, height, stream).
pub fn gif(code_size: u8, frames: &[(u16, u16, &[u8])]) -> Vec<u8> {
    let depth = code_size.min(8);
    let mut file = [&b"GIF87a\xff\xff\xff\xff"[..], &[0x80 | (depth - 1), 0, 0], &vec![0; 3 << depth]].concat();
    for (width, height, stream) in frames {
        file.extend([&b",\0\0\0\0"[..], &width.to_le_bytes(), &height.to_le_bytes(), &[0, code_size]].concat());
        file.extend(stream.chunks(255).flat_map(|block| [&[block.len() as u8], block].concat()));
        file.push(0);
    }
    file.push(b';');
    file
}

/// A PDF whose streams, objects 4 and up, are (dictionary entries, bytes).
pub fn pdf(streams: &[(&str, &[u8])]) -> Vec<u8> {
    let pages = [
        "/Type /Catalog /Pages 2 0 R",
        "/Type /Pages /Kids [3 0 R] /Count 1",
        "/Type /Page /Parent 2 0 R /MediaBox [0 0 9 9]",
    ];
    let stream = |(entries, bytes): &(&str, &[u8])| {
        [format!("<< {entries} /Length {} >>\nstream\n", bytes.len()).as_bytes(), bytes, b"\nendstream"].concat()
    };
    let (mut file, mut table) = (b"%PDF-1.5\n".to_vec(), String::new());
    for (number, object) in (1..)
        .zip(pages.map(|entries| format!("<< {entries} >>").into_bytes()).into_iter().chain(streams.iter().map(stream)))
    {
        table += &format!("{:010} 00000 n \n", file.len());
        file.extend([format!("{number} 0 obj\n").as_bytes(), &object, b"\nendobj\n"].concat());
    }
    let (size, start) = (streams.len() + 4, file.len());
    file.extend(format!("xref\n0 {size}\n0000000000 65535 f \n{table}trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{start}\n%%EOF\n").bytes());
    file
}

/// Codes of one width, packed low bit first.
fn packed(width: usize, codes: &[u32]) -> Vec<u8> {
    let bits: Vec<u8> = codes.iter().flat_map(|code| (0..width).map(move |bit| (code >> bit & 1) as u8)).collect();
    bits.chunks(8).map(|byte| byte.iter().rfold(0, |value, bit| value << 1 | bit)).collect()
}

#[track_caller]
fn decodes(file: impl AsRef<[u8]>, flags: &str, expected: impl AsRef<[u8]>) {
    let folder = Folder::with(file);
    for stalls in ["", "--stall-in 0.7 --stall-out 0.7 --stride 4"] {
        assert!(folder.run(&format!("decode in -o - {flags} {stalls}")).exits(0).stdout == expected.as_ref());
    }
}

pub fn encoded(input: &[u8], flags: &str) -> Vec<u8> {
    Folder::with(input).run(&format!("encode in -o - {flags}")).exits(0).stdout
}

const CLEAR: u32 = 256;
const END: u32 = 257;

#[test]
fn irregular_but_ordinary_streams_decode() {
    let irregular: [&[u32]; 7] = [
        &[97, 258, END],
        &[CLEAR, CLEAR, CLEAR, 97, CLEAR, CLEAR, 97, 97, END],
        &[CLEAR, 97, 258, CLEAR, END],
        &[CLEAR, 97, 258],
        &[CLEAR, 97, 258, END, 511, 3, 3],
        &[CLEAR, 97, 258, 511],
        &[CLEAR, 97, 97, 258, 259, END],
    ];
    for codes in irregular {
        decodes(gif(8, &[(3, 1, &packed(9, codes)), (1, 1, &packed(9, &[98]))]), "", "aaab");
    }
    decodes(packed(9, &[CLEAR, 97, 258, END]), "--format tiff", "aaa");
    // Padding after CLEAR that is not zero, and non-block mode, in which 256 is an entry.
    decodes([&b"\x1f\x9d\x90"[..], &packed(9, &[97, CLEAR, 511, 511, 511, 511, 511, 511, 98])].concat(), "", "ab");
    decodes([&b"\x1f\x9d\x10"[..], &packed(9, &[97, 256])].concat(), "", "aaa");
}

#[test]
fn a_table_left_full_goes_on_being_used() {
    // With code size 11, codes have 12 bits from the start.
    let codes = [vec![2048], vec![7; 2100], vec![4095, 2049]].concat();
    decodes(gif(11, &[(2102, 1, &packed(12, &codes))]), "", vec![7; 2102]);
}

#[test]
fn gif_code_sizes_from_one_to_eleven() {
    for bits in 1..=11 {
        let pixels: Vec<u8> = noise(40_000, 1).iter().map(|byte| byte >> 8_u8.saturating_sub(bits)).collect();
        let flags = format!("--format gif --literal-bits {bits}");
        decodes(encoded(&pixels, &flags), &flags, &pixels);
        let file = gif(bits, &[(200, 200, &encoded(&pixels, &flags))]);
        decodes(&file[..file.len() - usize::from(bits % 2)], "", &pixels);
    }
}

#[test]
fn a_smaller_table_still_makes_a_valid_stream() {
    let input = text(40_000, 1);
    for format in ["gif", "tiff", "pdf"] {
        for size in [512, 514, 1025, 3000] {
            decodes(
                encoded(&input, &format!("--format {format} --table-size {size}")),
                &format!("--format {format}"),
                &input,
            );
        }
    }
}

#[test]
fn tiff_layouts_decode_to_what_libtiff_stores_uncompressed() {
    let folder = Folder::with(text(3 * 50 * 37, 1));
    folder.shell("raw2tiff -M -c none -b 3 -p rgb -w 50 -l 37 in raw.tif").exits(0);
    for layout in [
        "-r 8",
        "-r 8 -p separate",
        "-t -w 16 -l 32",
        "-t -w 16 -l 16 -p separate",
        "-B -r 100",
        "-8 -r 5",
        "-f lsb2msb -r 9",
    ] {
        let plain = layout.replace("-f lsb2msb", "");
        folder
            .shell(&format!(
                "tiffcp -c lzw {layout} raw.tif raw.tif lzw.tif && tiffcp -c none {plain} raw.tif raw.tif none.tif"
            ))
            .exits(0);
        let (listing, none) = (folder.shell("tiffinfo -s none.tif").text, folder.read("none.tif"));
        let chunk = |line: &str| {
            let (offset, len) = line.split_once(": [")?.1.strip_suffix(']')?.split_once(',')?;
            Some(&none[offset.trim().parse().ok()?..][..len.trim().parse().ok()?])
        };
        let chunks: Vec<&[u8]> = listing.lines().filter_map(chunk).collect();
        let report = folder.report("decode lzw.tif -o out");
        assert_eq!(report["streams"].as_array().unwrap().len(), chunks.len(), "{layout}");
        // What a tile holds beyond the image is not defined.
        assert!(
            if layout.contains("-t") {
                folder.read("out").len() == chunks.concat().len()
            } else {
                folder.read("out") == chunks.concat()
            },
            "{layout}"
        );
        folder.run("check lzw.tif").exits(0).says("(6 runs");
    }
    folder.run("decode lzw.tif").says("page 1, strip 4");
    folder.run("decode none.tif").exits(3).says("no LZW in it");
}

#[test]
fn pdf_streams_behind_other_filters() {
    let input = text(9000, 1);
    let folder = Folder::with(encoded(&input, "--format pdf --early-change 0"));
    let ascii85 = folder.shell("python3 -c \"import base64; print(base64.a85encode(open('in', 'rb').read(), wrapcol=70).decode() + '~>')\"").exits(0).stdout;
    let early = encoded(&input, "--format pdf");
    let hex = early.iter().map(|byte| format!("{byte:02x} ")).collect::<String>() + ">";
    let file = pdf(&[
        ("/Filter [/ASCII85Decode /LZWDecode] /DecodeParms [null << /EarlyChange 0 >>]", &ascii85),
        ("", b"not compressed"),
        ("/Filter [/ASCIIHexDecode /LZWDecode]", hex.as_bytes()),
        ("/Filter [/LZWDecode /DCTDecode]", &early),
        ("/Type /ObjStm /N 1 /First 5 /Filter /LZWDecode", &encoded(b"20 0 (text)", "--format pdf")),
    ]);
    decodes(&file, "", [&input.repeat(3)[..], b"20 0 (text)"].concat());

    folder.write("plain.pdf", &file);
    folder.shell("qpdf --stream-data=preserve --encrypt secret owner 256 -- plain.pdf locked.pdf").exits(0);
    folder.run("decode locked.pdf").exits(3).says("encrypted");
}

fn replaced(file: &[u8], old: &str, new: &str) -> Vec<u8> {
    let at = file.windows(old.len()).rposition(|window| window == old.as_bytes()).unwrap();
    [&file[..at], new.as_bytes(), &file[at + old.len()..]].concat()
}

#[test]
fn a_damaged_pdf_loses_no_stream_in_silence() {
    let input = text(300, 1);
    let stream = encoded(&input, "--format pdf");
    let file = pdf(&[("/Filter /LZWDecode", &stream), ("/Filter /LZWDecode", &stream)]);
    decodes(replaced(&file, "/Length", "/Lenght"), "", input.repeat(2));
    decodes(replaced(&file, "startxref", "startxre"), "", input.repeat(2));
    let folder = Folder::with(replaced(&file, "/Length", " Length"));
    folder.run("decode in").exits(3).says("object 5: this LZW stream");
    let table = file.windows(5).position(|word| word == b"xref\n").unwrap();
    for len in (20..table).step_by(13) {
        folder.write("in", &file[..len]);
        folder.run("decode in").exits(3);
    }
}

#[test]
fn a_gif_may_lack_a_palette_and_have_unknown_extensions() {
    let stream = packed(9, &[CLEAR, 97, 258, END]);
    let screen = b"GIF89a\x03\0\x01\0\0\0\0";
    let frame = [&b",\0\0\0\0\x03\0\x01\0\0\x08"[..], &[stream.len() as u8], &stream, &[0]].concat();
    decodes([&screen[..], &frame, b"!\x77\x02hi\0", &frame, b";"].concat(), "", "aaaaaa");
    Folder::with([&screen[..], &frame, &frame[..6]].concat()).run("decode in").exits(3).says("frame 1");
}

#[test]
fn bad_streams_are_named_with_their_bit_and_cause() {
    let good = packed(9, &[CLEAR, 97, 258, END]);
    let folder = Folder::new();
    for (name, bytes, cause) in [
        (
            "a.gif",
            gif(8, &[(3, 1, &good), (9, 1, &packed(9, &[CLEAR, 97, 98, 300]))]),
            "a.gif, frame 1: code 300 at bit 27 is not defined yet (next free: 259)",
        ),
        (
            "a.gif",
            gif(8, &[(4, 1, &good)]),
            "a.gif, frame 0: too few bytes: the stream ends at bit 36, after 3 of 4 bytes",
        ),
        ("a.gif", gif(12, &[(3, 1, &good)]), "code size"),
        ("a.Z", [&b"\x1f\x9d\x90"[..], &good].concat(), "a.Z: code 256 at bit 0"),
        ("a.Z", b"\x1f\x9d\x91".to_vec(), "17 bits"),
        ("a.Z", b"\x1f\x8b\x08\0\0\0".to_vec(), "gzip"),
        ("a.pdf", pdf(&[("", b"plain")]), "no LZW in it"),
    ] {
        folder.write(name, bytes);
        for command in ["decode", "decode --no-check", "check"] {
            folder.run(&format!("{command} {name}")).exits(3).says(cause);
        }
    }
    folder.write("pixels", [0, 3, 4]);
    folder.run("encode pixels --format gif --literal-bits 2").exits(3).says("byte 4 at offset 2");
    folder.run("encode pixels --format z --table-bits 17").exits(2).says("9 to 16");
    folder.run("encode pixels --format tiff --fixed-width").exits(2).says("only with");
}

#[test]
#[ignore = "needs LZWSIM_DATA"]
fn the_public_files_decode_to_their_hashes() {
    let table = std::fs::read_to_string(public_data("files/EXPECTED.tsv")).unwrap();
    let (mut bytes, mut cycles) = (0, 0);
    let rows = table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>());
    for (row, stride) in rows.zip([2, 4, 8].into_iter().cycle()) {
        let folder = Folder::with(std::fs::read(public_data("files").join(row[0])).unwrap());
        for stalls in ["", &format!("--stride {stride} --stall-in 0.3 --stall-out 0.3")] {
            let report = folder.report(&format!("decode in -o out {stalls}"));
            assert_eq!(format!("{:x}", Sha256::digest(folder.read("out"))), row[2], "{}", row[0]);
            if stalls.is_empty() && count(&report, "bytes_out") >= 100_000 {
                (bytes, cycles) = (bytes + count(&report, "bytes_out"), cycles + count(&report, "cycles"));
            }
        }
        folder.run("check in").exits(0);
    }
    println!("{cycles} cycles for {bytes} bytes");
    assert!(bytes > 0 && cycles * 100 <= bytes * 105);
}
