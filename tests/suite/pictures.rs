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
