//! Odd files that real tools read, and what is said of the parts that are passed over.

use crate::containers::{encoded, pdf};
use crate::support::*;
use sha2::{Digest, Sha256};

pub fn odd_file(name: &str) -> Vec<u8> {
    std::fs::read(project_file("tests/fixtures/files").join(name)).unwrap()
}

#[test]
fn each_odd_file_gives_what_the_real_tools_give() {
    let table = String::from_utf8(odd_file("EXPECTED.tsv")).unwrap();
    assert_eq!(table.lines().count(), 1 + 29);
    for row in table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>()) {
        let (folder, status) = (Folder::with(odd_file(row[0])), if row[1] == "REFUSE" { 3 } else { 0 });
        let ran = folder.run("decode in --all-streams -o -");
        assert_eq!((ran.status, folder.run("check in").status), (status, status), "{}: {}", row[0], ran.text);
        assert!(status == 3 || format!("{:x}", Sha256::digest(ran.stdout)) == row[1], "{}", row[0]);
    }
}

#[test]
fn varied_files_of_real_writers_decode_as_the_real_tools_read_them() {
    let (script, count) = (project_file("tests/variants/vary.py"), cases("LZWSIM_VARIED", 120));
    Folder::execute(Folder::new().command("python3").arg(script).args([LZWSIM, &count.to_string()])).exits(0);
}

#[test]
fn what_is_repaired_is_in_the_report_and_the_json() {
    for (name, words) in [
        ("gif-stray-between.gif", "stray bytes at offset"),
        ("tiff-page2-surplus-strip.tif", "passed over 1 strips"),
        ("tiff-all-sparse.tif", "are sparse"),
        ("tiff-bad-next-pointer.tif", "leads to no directory"),
        ("pdf-xref-offset-late.pdf", "rebuilt"),
        ("pdf-empty-password.pdf", "is encrypted"),
    ] {
        let folder = Folder::with(odd_file(name));
        assert!(folder.report("decode in")["notes"].to_string().contains(words), "{name}");
        assert!(folder.report("check in")["cases"][0]["notes"].to_string().contains(words), "{name}");
        folder.run("decode in").says(words);
    }
}

#[test]
fn inline_images_are_counted_or_added_and_always_checked() {
    // The second is stored plainly, and has what looks like its own end and another image in it.
    let (picture, decoy) = (noise(900, 1), b" EI (x) BI /F /LZW ID zzzz");
    let image = [
        &b"BI /W 30 /H 30 /F /LZW /DP << /EarlyChange 0 >> ID "[..],
        &encoded(&picture, "--format pdf --early-change 0"),
        b"\nEI\n",
    ]
    .concat();
    let drawing =
        [&b"(BI \\) ID) Tj % BI\n/BI Do "[..], &image, b"BI /W 26 /H 1 /BPC 8 /CS /G ID ", decoy, b" EI Q ", &image]
            .concat();
    let folder =
        Folder::with(pdf(&[("/Subtype /Form /BBox [0 0 9 9] /Filter /LZWDecode", &encoded(&drawing, "--format pdf"))]));
    assert_eq!(count(&folder.report("decode in -o out"), "streams_left_out"), 2);
    assert!(folder.read("out") == drawing);
    folder.run("decode in").says("2 streams in inline images");
    folder.run("decode in -o out --all-streams").exits(0).says("object 4, inline image 2");
    assert!(folder.read("out") == [&drawing[..], &picture, &picture].concat());
    let cycles = |flags: &str| count(&folder.report(&format!("decode in {flags}")), "cycles");
    assert!(count(&folder.report("check in")["cases"][0], "cycles") > 6 * cycles("--all-streams"));
}

#[test]
fn no_lzw_is_claimed_only_of_a_file_that_was_read_whole() {
    for name in ["pdf-inline-only.pdf", "tiff-subifd-only.tif"] {
        Folder::with(odd_file(name)).run("decode in").exits(3).says("--all-streams decodes those");
    }
    let ran = Folder::with(pdf(&[("/BBox [0 0 9 9] /Filter /FlateDecode", b"junk")])).run("decode in").exits(3);
    assert!(!ran.says("object 4 was not searched").text.contains("has no LZW"));
}

#[test]
fn a_refusal_writes_its_json() {
    let folder = Folder::with(odd_file("pdf-damaged-prefilter.pdf"));
    folder.run("decode in --json report -o out").exits(3);
    let report: serde_json::Value = serde_json::from_slice(&folder.read("report")).unwrap();
    assert!(report["status"] == 3 && report["error"].as_str().unwrap().contains("/ASCII85Decode"), "{report}");
    assert!(!folder.path("out").exists());
}

#[test]
fn an_encrypted_pdf_is_read_as_qpdf_reads_it() {
    let folder = Folder::new().and_files_of("tests/fixtures/pictures");
    folder
        .shell("qpdf --decrypt --stream-data=preserve encrypt_indirect.pdf open.pdf && $LZWSIM decode open.pdf -o due")
        .exits(0);
    let ciphers = [
        "40",
        "128 --use-aes=n",
        "128 --use-aes=n --force-V4",
        "128 --use-aes=y --cleartext-metadata",
        "256 --force-R5",
        "256",
    ];
    for (cipher, form) in ciphers.into_iter().zip(["", "--object-streams=generate", "--linearize"].into_iter().cycle())
    {
        let write = |password| {
            format!(
                "qpdf --allow-weak-crypto --stream-data=preserve {form} --encrypt '{password}' owner {cipher} -- open.pdf in"
            )
        };
        folder.shell(&format!("{} && $LZWSIM decode in -o out && cmp out due", write(""))).exits(0);
        folder.shell(&format!("{} && $LZWSIM decode in", write("secret"))).exits(3).says("needs a password");
    }
}
