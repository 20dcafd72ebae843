//! Damaged copies of valid files, in every format: no panic, no hang, no wrong bytes that pass.

use crate::containers::{gif, pdf};
use crate::pictures::pnm;
use crate::readers::odd_file;
use crate::support::*;
use rand::Rng;
use rayon::prelude::*;

const NATIVE: [&str; 7] = [
    "--table-bits 9",
    "--coder lz78 --table-bits 9",
    "--coder huffman",
    "--coder llrun",
    "--slot-size 500",
    "--coder huffman --slot-size 500",
    "--coder huffman --slot-size 500 --tables per-slot",
];

/// The native files, and then the others.
fn valid_files(plain: &[u8]) -> Vec<Vec<u8>> {
    let folder = Folder::with(plain);
    let encoded = |flags: &str| folder.run(&format!("encode in -o - {flags}")).exits(0).stdout;
    let (frame, stream) = (encoded("--format gif"), encoded("--format pdf"));
    folder.write(
        "plain.pdf",
        pdf(&[("/Filter /LZWDecode", &stream), ("/Filter [/LZWDecode] /DecodeParms [<< /EarlyChange 1 >>]", &stream)]),
    );
    folder
        .shell(
            "raw2tiff -M -c none -b 3 -p rgb -w 20 -l 20 in raw.tif && tiffcp -c lzw -r 4 raw.tif raw.tif strips.tif && \
             tiffcp -c lzw -8 -B -t -w 16 -l 16 raw.tif tiles.tif && \
             qpdf --static-id --stream-data=preserve --object-streams=generate plain.pdf packed.pdf",
        )
        .exits(0);
    let made = ["strips.tif", "tiles.tif", "plain.pdf", "packed.pdf"].map(|name| folder.read(name));
    let others = [encoded("--format z --table-bits 9"), gif(8, &[(40, 30, &frame), (30, 40, &frame)])];
    let odd = [
        "pdf-a85-nul.pdf",
        "pdf-empty-password.pdf",
        "pdf-inline-only.pdf",
        "tiff-planar-ycbcr.tif",
        "tiff-subifd-only.tif",
    ];
    NATIVE.map(encoded).into_iter().chain(others).chain(made).chain(odd.map(odd_file)).collect()
}

fn valid_pictures(plain: &[u8]) -> Vec<Vec<u8>> {
    let folder = Folder::with(pnm("P6", [20, 20], 255, plain));
    let script = "from PIL import Image; p = Image.open('in'); p.save('a.png'); p.convert('P').save('b.tif'); \
                  p.convert('1').save('c.tif', compression='group4'); p.save('d.tif', compression='tiff_lzw')";
    Folder::execute(folder.command("python3").args(["-c", script])).exits(0);
    ["in", "a.png", "b.tif", "c.tif", "d.tif"].map(|name| folder.read(name)).into()
}

fn damaged(mut bytes: Vec<u8>, random: &mut impl Rng) -> Vec<u8> {
    for _ in 0..random.random_range(1..4) {
        // Headers are at the start, and directories at the end.
        let (len, near) = (bytes.len(), random.random_range(0..bytes.len().min(300)));
        let at = [near / 4, len - 1 - near, random.random_range(0..len)][random.random_range(0..3)];
        let end = len.min(at + random.random_range(1..9));
        match random.random_range(0..9) {
            0..=2 => bytes[at] ^= 1 << random.random_range(0..8),
            3 => bytes[at] = random.random(),
            4 => bytes[at..end].fill([0, 0xff, b'9'][near % 3]),
            5 => bytes.truncate(at + 1),
            6 => drop(bytes.drain(at.max(1).min(end)..end)),
            7 => drop(bytes.splice(at..at, bytes[at..end].repeat(1 + near % 3))),
            _ => bytes.copy_within(at..end, near.min(len - (end - at))),
        }
    }
    bytes
}

/// Makes a native header vouch for its damage, so that the damage reaches the core.
pub fn resealed(mut bytes: Vec<u8>) -> Vec<u8> {
    if let Some(payload) = bytes.len().checked_sub(44) {
        bytes[24..32].copy_from_slice(&(payload as u64).to_le_bytes());
        let crc = crc32fast::hash(&bytes[..40]);
        bytes[40..44].copy_from_slice(&crc.to_le_bytes());
    }
    bytes
}

/// Under a cap of 1 GB on memory, and of a minute on time.
pub fn decode_capped(folder: &Folder) -> Ran {
    folder.shell("ulimit -v 1000000; timeout 60 $LZWSIM decode in -o out --max-output 20M --all-streams")
}

#[test]
fn damaged_files_get_a_verdict() {
    let plain = text(1200, 1);
    let (streams, pictures) = (valid_files(&plain), valid_pictures(&plain));
    let files = [&streams[..], &pictures].concat();
    let try_one = |seed: u64| {
        let (kind, random) = (seed as usize % files.len(), &mut random(seed));
        let mut bytes = damaged(files[kind].clone(), random);
        if kind < NATIVE.len() && random.random() {
            bytes = resealed(bytes);
        }
        let folder = Folder::with(&bytes);
        let ran = match kind < streams.len() {
            true => decode_capped(&folder),
            false => folder
                .shell("ulimit -v 1000000; timeout 60 $LZWSIM encode in -o out --image --format tiff --engine hash"),
        };
        let is_right = match ran.status {
            0 => kind >= NATIVE.len() || folder.read("out") == plain,
            3 => !folder.path("out").exists() && !ran.text.contains("panicked"),
            _ => false,
        };
        if is_right {
            return Ok(ran.status);
        }
        let kept = format!("{}/damaged-{seed}", env!("CARGO_TARGET_TMPDIR"));
        std::fs::write(&kept, bytes).unwrap();
        Err(format!("{kept}: status {}: {}", ran.status, ran.text))
    };
    let verdicts: Vec<_> = (0..cases("LZWSIM_DAMAGED", 330)).into_par_iter().map(try_one).collect();
    let findings: Vec<_> = verdicts.iter().filter_map(|verdict| verdict.clone().err()).collect();
    assert!(findings.is_empty(), "{}", findings.join("\n"));
    let refused = verdicts.iter().filter(|verdict| **verdict == Ok(3)).count();
    println!("{refused} of {} were refused", verdicts.len());
    assert!(refused > verdicts.len() / 2 && refused < verdicts.len());
}
