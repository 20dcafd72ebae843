//! PNG. The `png` crate gives the samples as they are stored.

use crate::picture::{Colour, MAX_BYTES, Picture, STRAIGHT_ALPHA, refusal, sample};
use crate::stream::Malformed;
use crate::tiff::directory::{Field, Reader, tag};
use png::ColorType::{Grayscale, GrayscaleAlpha, Indexed, Rgb, Rgba};
use std::io::Cursor;

/// The chunks that are kept, applied, or have a note of their own.
const USED: [&str; 11] = ["IHDR", "PLTE", "IDAT", "IEND", "tRNS", "pHYs", "iCCP", "eXIf", "acTL", "fcTL", "fdAT"];
/// The gamma of sRGB, and its white, red, green and blue, all times 100,000. A viewer assumes them.
const SRGB: (u32, [u32; 8]) = (45_455, [31_270, 32_900, 64_000, 33_000, 30_000, 60_000, 15_000, 6000]);

fn unreadable(cause: impl std::fmt::Display) -> Malformed {
    Malformed(format!("not a readable PNG: {cause}"))
}

/// The name and the data of each. The crate does not say which it has passed over.
fn chunks(file: &[u8]) -> Vec<(String, &[u8])> {
    let mut rest = &file[8..];
    let next = || {
        let (head, after) = rest.split_first_chunk::<8>()?;
        let (data, after) = after.split_at_checked(u32::from_be_bytes(*head.first_chunk()?) as usize)?;
        rest = after.get(4..).filter(|_| &head[4..] != b"IEND").unwrap_or_default();
        Some((head[4..].escape_ascii().to_string(), data))
    };
    std::iter::from_fn(next).collect()
}

/// Exif is a TIFF without pixels.
fn orientation(exif: &[u8]) -> Option<u32> {
    let (mut reader, first) = Reader::open(Cursor::new(exif.strip_prefix(b"Exif\0\0").unwrap_or(exif))).ok()?;
    let directory = reader.directory(first).ok()?;
    Some(reader.value(&directory, tag::ORIENTATION, 1).ok()? as u32).filter(|value| (1..=8).contains(value))
}

/// What says how the samples become light, as a TIFF's fields, each with the chunk that it is from.
fn colour_space(info: &png::Info, bits: usize) -> Result<Vec<(&'static str, Field)>, Malformed> {
    let points = info.coding_independent_code_points;
    if points
        .is_some_and(|it| (it.color_primaries, it.transfer_function, it.is_video_full_range_image) != (1, 13, true))
    {
        let feature = "the PNG's cICP chunk gives a colour space that neither TIFF nor GIF can name";
        return Err(refusal(feature, "ffmpeg -i in.png -vf zscale=p=709:t=iec61966-2-1 out.png"));
    } else if let Some(profile) = &info.icc_profile {
        return Ok(vec![("iCCP", Field { tag: tag::ICC_PROFILE, kind: Field::UNDEFINED, bytes: profile.to_vec() })]);
    } else if points.is_some() || info.srgb.is_some() {
        return Ok(vec![]);
    }
    let (mut fields, differs) = (vec![], |a: u32, b: u32| a.abs_diff(b) > 500);
    if let Some(gamma) = info.gama_chunk.filter(|gamma| gamma.into_scaled() > 0 && differs(gamma.into_scaled(), SRGB.0))
    {
        let (most, power) = ((1 << bits) - 1, 1.0 / f64::from(gamma.into_value()));
        let light = |value: u32| (65_535.0 * (f64::from(value) / f64::from(most)).powf(power)).round() as u32;
        fields.push(("gAMA", Field::new(tag::TRANSFER_FUNCTION, Field::SHORT, (0..=most).map(light))));
    }
    let points = info.chrm_chunk.iter().flat_map(|it| [it.white, it.red, it.green, it.blue]);
    let points = Vec::from_iter(points.flat_map(|(x, y)| [x.into_scaled(), y.into_scaled()]));
    if points.iter().zip(SRGB.1).any(|(&point, usual)| differs(point, usual)) {
        for (tag, points) in [(tag::WHITE_POINT, &points[..2]), (tag::PRIMARIES, &points[2..])] {
            fields.push(("cHRM", Field::new(tag, Field::RATIONAL, points.iter().flat_map(|&point| [point, 100_000]))));
        }
    }
    Ok(fields)
}

/// Applies the data of a tRNS chunk.
fn with_transparency(mut picture: Picture, data: &[u8]) -> Result<Picture, Malformed> {
    let (bits, opaque) = (picture.bits, (1 << picture.bits) - 1);
    let key = Vec::from_iter(data.as_chunks().0.iter().map(|&part| u64::from(u16::from_be_bytes(part)) & opaque));
    match picture.colour {
        Colour::Palette(_) => picture.opacities = data.to_vec(),
        _ if key.len() != picture.samples || !picture.extras.is_empty() => {}
        Colour::Grey { .. } if bits <= 8 => picture.opacities = [vec![u8::MAX; key[0] as usize], vec![0]].concat(),
        _ => {
            let (colour, len) = (picture.colour.clone(), key.len());
            return picture.with_alpha(colour, bits, |_, old| {
                std::array::from_fn(|part| if part < len { old[part] } else { opaque * u64::from(*old != key) })
            });
        }
    }
    if picture.pixels().all(|(row, at)| picture.opacity(sample(row, at, bits)) == u8::MAX) {
        picture.opacities.clear();
        picture.notes.push("dropped the PNG's tRNS chunk, which makes no pixel transparent".to_owned());
    }
    Ok(picture)
}

pub(super) fn read(file: &[u8]) -> Result<Picture, Malformed> {
    let mut decoder = png::Decoder::new_with_limits(Cursor::new(file), png::Limits { bytes: MAX_BYTES as usize });
    let header = decoder.read_header_info().map_err(unreadable)?;
    let (size, samples) = ([header.width, header.height].map(u64::from), header.color_type.samples());
    let mut picture = Picture::blank(size, Colour::GREY, samples, header.bit_depth as usize)?;
    let mut reader = decoder.read_info().map_err(unreadable)?;
    let (info, chunks) = (reader.info(), chunks(file));
    let data_of = |wanted: &str| chunks.iter().find(|(name, _)| name == wanted).map(|&(_, data)| data);
    if info.frame_control.is_some_and(|frame| (frame.width, frame.height) != (info.width, info.height)) {
        return Err(unreadable("its first frame does not fill the picture"));
    } else if data_of("iCCP").is_some() && info.icc_profile.is_none() {
        picture.notes.push("dropped the PNG's colour profile, which is damaged".to_owned());
    }
    let palette = info.palette.as_deref().unwrap_or_default().as_chunks::<3>().0.iter().take(1 << picture.bits);
    picture.colour = match info.color_type {
        Grayscale | GrayscaleAlpha => Colour::GREY,
        Rgb | Rgba => Colour::Rgb,
        Indexed if palette.len() == 0 => return Err(unreadable("its palette is missing")),
        Indexed => Colour::Palette(palette.map(|colour| colour.map(|level| 257 * u16::from(level))).collect()),
    };
    picture.extras.extend(matches!(info.color_type, GrayscaleAlpha | Rgba).then_some(STRAIGHT_ALPHA));
    picture.orientation = data_of("eXIf").and_then(orientation).unwrap_or(1);
    let (kept, fields): (Vec<_>, _) = colour_space(info, picture.bits)?.into_iter().unzip();
    picture.fields = fields;
    if let Some(png::PixelDimensions { xppu: across @ 1.., yppu: down @ 1.., unit }) = info.pixel_dims {
        // A TIFF counts to the centimetre.
        let (divisor, unit) = if unit == png::Unit::Meter { (100, 3) } else { (1, 1) };
        let sides = [(tag::X_RESOLUTION, across), (tag::Y_RESOLUTION, down)];
        picture.fields.extend(sides.map(|(tag, pixels)| Field::new(tag, Field::RATIONAL, [pixels, divisor])));
        picture.fields.push(Field::new(tag::RESOLUTION_UNIT, Field::SHORT, [unit]));
    }
    picture.notes.extend(info.is_animated().then(|| "only the PNG's first frame is read".to_owned()));
    let dropped = chunks
        .iter()
        .map(|(name, _)| name)
        .filter(|name| !USED.contains(&name.as_str()) && !kept.contains(&name.as_str()));
    let exif = data_of("eXIf").map(|_| "eXIf but for its orientation".to_owned());
    picture.note_dropped("these chunks", dropped.cloned().chain(exif).collect());
    let transparency = data_of("tRNS").filter(|_| info.trns.is_some());
    reader.next_frame(&mut picture.rows).map_err(unreadable)?;
    if picture.bits == 16 {
        picture.rows.chunks_mut(2).for_each(<[u8]>::reverse);
    }
    transparency.into_iter().try_fold(picture, with_transparency)
}
