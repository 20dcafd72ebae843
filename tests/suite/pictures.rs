//! `--image`: pictures in, and whole TIFF and GIF files out.

use crate::support::*;

pub fn pnm(kind: &str, [width, height]: [usize; 2], most: u32, samples: &[u8]) -> Vec<u8> {
    [format!("{kind}\n{width} {height}\n{most}\n").as_bytes(), samples].concat()
}

#[test]
fn pillow_libtiff_and_giflib_read_back_every_kind_of_picture() {
    let script = project_file("tests/variants/pictures.py");
    Folder::execute(Folder::new().command("python3").arg(script).arg(LZWSIM)).exits(0).says("22 pictures passed");
}

#[test]
fn each_case_gives_its_result() {
    let [script, cases] = ["tests/variants/picture_cases.py", "tests/fixtures/pictures"].map(project_file);
    let folder = Folder::new();
    Folder::execute(folder.command("python3").arg(script).arg(LZWSIM).arg(cases)).exits(0).says("17 rows passed");
}

#[test]
fn what_tiffcp_and_pillow_write_shows_the_same_or_is_refused_by_name() {
    let (script, count) = (project_file("tests/variants/layouts.py"), cases("LZWSIM_PICTURES", 140).to_string());
    let folder = Folder::new();
    Folder::execute(folder.command("python3").arg(script).args([LZWSIM, &count])).exits(0).says("kinds: 4");
}

/// A grey PNG of two pixels, 1 and 2, with one more chunk.
fn png(bits: u8, name: &str, data: &[u8]) -> Vec<u8> {
    let chunk = |name: &str, data: &[u8]| {
        let body = [name.as_bytes(), data].concat();
        [&(data.len() as u32).to_be_bytes()[..], &body, &crc32fast::hash(&body).to_be_bytes()].concat()
    };
    // One stored block, and its Adler-32.
    let row: &[u8] =
        if bits == 8 { b"\x03\0\xfc\xff\0\x01\x02\0\x07\0\x04" } else { b"\x02\0\xfd\xff\0\x12\0\x14\0\x13" };
    let (head, pixels) = ([0, 0, 0, 2, 0, 0, 0, 1, bits, 0, 0, 0, 0], [b"\x78\x01\x01", row].concat());
    let chunks = [chunk("IHDR", &head), chunk(name, data), chunk("IDAT", &pixels), chunk("IEND", &[])];
    [b"\x89PNG\r\n\x1a\n".to_vec(), chunks.concat()].concat()
}

#[test]
fn each_feature_is_kept_or_noted_or_refused() {
    let pam = |kind: &str| {
        format!("P7\nWIDTH 1\n#\nHEIGHT 1\nDEPTH 4\nMAXVAL 255\nTUPLTYPE {kind}\nENDHDR\nabcd").into_bytes()
    };
    let (linear, tall) = (png(8, "gAMA", &100_000_u32.to_be_bytes()), png(8, "pHYs", b"\0\0\0\xc8\0\0\0\x64\x01"));
    // The words are those of the report, or of tiffinfo or giftext on the output.
    for (input, format, status, words) in [
        (linear.clone(), "tiff", 0, "Transfer Function"),
        (linear, "gif", 2, "a gamma or a transfer function"),
        (png(8, "gAMA", &45_455_u32.to_be_bytes()), "gif", 0, "change the picture: gAMA"),
        (png(8, "cHRM", &[[0, 0, 0x70, 0]; 8].concat()), "tiff", 0, "White Point: 0.28672"),
        (png(8, "cICP", &[9, 16, 0, 1]), "tiff", 3, "cICP"),
        (png(8, "tEXt", b"Title\0x"), "tiff", 0, "change the picture: tEXt"),
        (tall.clone(), "tiff", 0, "Resolution: 2, 1 pixels/cm"),
        (tall, "gif", 0, "Aspect = 17"),
        (png(4, "tRNS", &[0, 2]), "gif", 0, "Transparent Index: 2"),
        (png(4, "tRNS", &[0, 2]), "tiff", 2, "transparent grey (tRNS)"),
        (png(4, "tRNS", &[0, 9]), "tiff", 0, "no pixel transparent"),
        (pam("CMYK"), "tiff", 0, "separated"),
        (pam("CMYK"), "gif", 2, "has CMYK"),
        (pam("VECTORS"), "tiff", 3, "TUPLTYPE `VECTORS`"),
        (b"P2 2 1 100 7 100".to_vec(), "tiff", 0, "7:  4626  4626  4626"),
        (b"P3 1 1 100 7 8 9".to_vec(), "tiff", 3, "`pamdepth"),
        (b"P2 2 1 15 7 16".to_vec(), "tiff", 3, "above the maxval"),
        (b"P1 3 1 01".to_vec(), "tiff", 3, "after 2 of its 3 samples"),
        (b"P5 1 1 255 aP5 1 1 255 b".to_vec(), "gif", 0, "only the file's first picture"),
    ] {
        let reader = if format == "gif" { "giftext" } else { "tiffinfo -c" };
        let folder = Folder::with(input);
        folder
            .shell(&format!("$LZWSIM encode in --image --format {format} -o out && {reader} out"))
            .exits(status)
            .says(words);
    }
}

#[test]
fn an_old_style_strip_is_read_and_a_cut_one_does_not_end_a_sweep() {
    let pixels = text(3000, 1);
    let folder = Folder::with(pnm("P5", [60, 50], 255, &pixels));
    folder.write("pixels", &pixels);
    folder.run("encode in --image --format tiff -o new.tif").exits(0);
    folder.run("encode pixels --format gif -o strip").exits(0);
    let (mut file, strip) = (folder.read("new.tif"), folder.read("strip"));
    file[8..][..strip.len()].copy_from_slice(&strip);
    folder.write("all/old", &file);
    folder.run("encode all/old --image --format tiff -o again.tif").exits(0);
    assert!(folder.read("again.tif") == folder.read("new.tif"));
    file[500..502].copy_from_slice(&[0xff; 2]);
    folder.write("all/damaged", file);
    folder
        .run("sweep all --image --format tiff --json rows")
        .exits(3)
        .says("all/damaged: not a readable TIFF: strip 0");
    assert_eq!(folder.read_text("rows").matches("\"status\":0").count(), 1);
}

#[test]
fn many_strips_are_summed_up() {
    let folder = Folder::with(pnm("P5", [9, 3000], 255, &text(27_000, 1)));
    for command in ["encode in --image --format tiff --rows-per-strip 1 -o out", "decode out", "check out"] {
        let ran = folder.run(command).exits(0);
        assert!(ran.text.lines().count() < 30, "{}", ran.text);
    }
    folder.run("decode out").says("3,000, each of ");
}

/// Pillow has no such pictures, so libtiff alone reads it back.
#[test]
fn rgb_of_16_bits_keeps_its_samples_through_the_predictor() {
    let samples = text(6 * 40 * 30, 1);
    let folder = Folder::with(pnm("P6", [40, 30], 65_535, &samples));
    folder.run("encode in --image --format tiff --predictor 2 -o ours.tif").exits(0);
    folder.shell("tiffcp -B -c none -r 30 ours.tif plain.tif").exits(0);
    assert!(folder.read("plain.tif")[8..].starts_with(&samples));
}

/// libtiff is the reader of a stream with dropped entries.
#[test]
fn libtiff_reads_a_picture_that_was_written_at_line_rate() {
    for stride in [1, 2, 4] {
        let pixels = crate::stride::worst_case(stride);
        let folder = Folder::with(pnm("P5", [pixels.len(), 1], 255, &pixels));
        let flags = format!("--engine hash --stride {stride} --line-rate");
        assert!(
            count(&folder.report(&format!("encode in --image --format tiff -o ours.tif {flags}")), "dropped_entries")
                > 0
        );
        folder.shell("tiffcp -c none ours.tif plain.tif").exits(0);
        assert!(folder.read("plain.tif")[8..].starts_with(&pixels));
    }
}

#[test]
fn what_cannot_be_written_is_refused_with_its_cause() {
    let folder = Folder::with(pnm("P6", [30, 30], 255, &noise(2700, 1)));
    folder.write("huge", "P5\n60000 60000\n255\n");
    folder.write("short", "P5\n60 60\n255\nabc");
    folder.write("bits", "P1\n2 1\n0 1\n");
    for (arguments, status, words) in [
        ("in --format gif", 2, "more than the 256 colours that a GIF can hold; use `--format tiff`"),
        ("in", 2, "--image needs `--format tiff`"),
        ("in --format gif --predictor 2", 2, "only with `--format tiff`"),
        ("bits --format tiff --predictor 2", 2, "8 or 16 bits"),
        ("huge --format tiff", 3, "past the limit of 256 MiB"),
        ("short --format tiff", 3, "not a readable PNM"),
        ("/dev/null --format tiff", 3, "PNG, PNM or TIFF"),
    ] {
        folder.run(&format!("encode {arguments} --image -o out")).exits(status).says(words);
        assert!(!folder.path("out").exists());
    }
}

#[test]
fn rows_and_predictors_are_axes_of_a_sweep() {
    let ramp: Vec<u8> = (0..200 * 64).map(|at| (at % 200 + at / 200) as u8).collect();
    let folder = Folder::with(pnm("P5", [200, 64], 255, &ramp));
    folder
        .run("sweep in --image --format tiff,gif --rows-per-strip 1,64 --predictor 1,2 --json rows --html page")
        .exits(0);
    let rows: Vec<serde_json::Value> = folder.read_text("rows").lines().map(|row| row.parse().unwrap()).collect();
    let sizes: Vec<u64> = rows.iter().map(|row| count(row, "bytes_out")).collect();
    assert!(sizes.len() == 5 && sizes[3] < sizes[1] && sizes[3] < sizes[2] && sizes[2] < sizes[0], "{sizes:?}");
    assert!(rows.iter().all(|row| count(row, "bytes_in") == 200 * 64));
}
