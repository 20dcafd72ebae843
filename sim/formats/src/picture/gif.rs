//! A picture as the one frame of a GIF.

use super::{Colour, Packets, Picture, UNSIGNED, UNSPECIFIED, refusal, sample};
use crate::gif::{FRAME, HAS_PALETTE, TRAILER};
use crate::stream::Malformed;
use crate::tiff::directory::{Field, tag};
use lzwsim_golden::lzw::Dialect;
use std::collections::HashMap;

const HINT: &str = "use `--format tiff`, or first reduce it with a tool such as `pngquant` or `pnmquant 256`";

const EXTENSION: u8 = 0x21;
/// The tags of a TIFF that change its colours, and that a GIF has no place for.
const COLOUR_TAGS: [(u16, &str); 6] = [
    (291, "a grey response curve"),
    (tag::TRANSFER_FUNCTION, "a gamma or a transfer function"),
    (tag::WHITE_POINT, "its own white point"),
    (tag::PRIMARIES, "its own chromaticities"),
    (346, "an Indexed tag"),
    (433, "a Decode tag"),
];

/// Red, green and blue, and whether it is transparent.
type Entry = ([u8; 3], bool);

fn blocks(bytes: &[u8]) -> impl Iterator<Item = u8> {
    bytes.chunks(255).flat_map(|block| [&[block.len() as u8], block].concat()).chain([0])
}

fn only_in_tiff(feature: &str, command: &str) -> Malformed {
    refusal(format!("the picture has {feature}, which a GIF cannot hold and `--format tiff` keeps"), command)
}

impl Picture {
    fn field(&self, tag: u16) -> Option<&Field> {
        self.fields.iter().find(|field| field.tag == tag)
    }

    fn colour_samples(&self) -> usize {
        if self.colour == Colour::Rgb { 3 } else { 1 }
    }

    fn refuse_for_gif(&self) -> Result<(), Malformed> {
        let has_other_samples = self.extras.contains(&UNSPECIFIED) || self.samples > self.colour_samples() + 1;
        let feature = match self.colour {
            Colour::Other(name, _) => Some(name),
            _ if self.sample_format != UNSIGNED => Some("signed or floating-point samples"),
            _ if has_other_samples => Some("extra samples that are not alpha"),
            // A profile outranks these.
            _ if self.field(tag::ICC_PROFILE).is_some() => None,
            _ => COLOUR_TAGS.into_iter().find(|&(tag, _)| self.field(tag).is_some()).map(|(_, name)| name),
        };
        feature.map_or(Ok(()), |feature| Err(only_in_tiff(feature, "magick IN -colorspace sRGB -strip PNG24:out.png")))
    }

    /// The entry for a pixel with these samples.
    fn entry(&self, part: impl Fn(usize) -> u64) -> Result<Entry, Malformed> {
        let most = u64::MAX >> (64 - self.bits);
        let level = |value: u64| match (255 * u128::from(value), u128::from(most)) {
            (scaled, most) if self.bits > 8 && scaled % most != 0 => {
                Err(Malformed(format!("the picture has levels of {} bits, and a GIF has 8; {HINT}", self.bits)))
            }
            (scaled, most) => Ok(((scaled + most / 2) / most) as u8),
        };
        let colour = match &self.colour {
            Colour::Palette(colours) => {
                colours.get(part(0) as usize).map_or([0; 3], |it| it.map(|level| (level >> 8) as u8))
            }
            Colour::Grey { is_zero_white } => [level(if *is_zero_white { most - part(0) } else { part(0) })?; 3],
            _ => [level(part(0))?, level(part(1))?, level(part(2))?],
        };
        let has_alpha = self.samples > self.colour_samples();
        match if has_alpha { (part(self.samples - 1), most) } else { (self.opacity(part(0)).into(), u8::MAX.into()) } {
            (alpha, most) if alpha == 0 || alpha == most => Ok((colour, alpha == 0)),
            _ => Err(only_in_tiff("pixels that are not opaque, nor wholly transparent", "magick IN -flatten out.png")),
        }
    }

    /// A palette, and each pixel's place in it. Indices and grey levels of up to 8 bits are kept as they are.
    fn indexed(&self) -> Result<(Vec<Entry>, Vec<u8>), Malformed> {
        if self.samples == 1 && self.bits <= 8 {
            let (indices, mut is_used) =
                (Vec::from_iter(self.pixels().map(|(row, at)| sample(row, at, self.bits) as u8)), [false; 256]);
            indices.iter().for_each(|&index| is_used[usize::from(index)] = true);
            let entry = |index: usize| match self.entry(|_| index as u64) {
                entry if is_used[index] => entry,
                unused => Ok((unused.unwrap_or_default().0, false)),
            };
            return Ok(((0..1 << self.bits).map(entry).collect::<Result<_, _>>()?, indices));
        }
        let (mut palette, mut places, mut indices) = (vec![], HashMap::new(), vec![]);
        for (row, first) in self.pixels() {
            let entry = self.entry(|part| sample(row, first + part, self.bits))?;
            let place = *places.entry(entry).or_insert(palette.len());
            palette.extend((place == palette.len()).then_some(entry));
            if place == 256 {
                return Err(Malformed(format!(
                    "the picture has more than the 256 colours that a GIF can hold; {HINT}"
                )));
            }
            indices.push(place as u8);
        }
        Ok((palette, indices))
    }

    /// A GIF has no orientation, so the pixels are turned. Gives them with their size.
    fn upright(&self, indices: &[u8]) -> ([usize; 2], Vec<u8>) {
        let is_transposed = self.orientation > 4;
        let [width, height] = if is_transposed { [self.height, self.width] } else { [self.width, self.height] };
        let stored = |at: usize| {
            let (x, y) = if is_transposed { (at / width, at % width) } else { (at % width, at / width) };
            let x = if matches!(self.orientation, 2 | 3 | 7 | 8) { self.width - 1 - x } else { x };
            let y = if matches!(self.orientation, 3 | 4 | 6 | 7) { self.height - 1 - y } else { y };
            indices[y * self.width + x]
        };
        ([width, height], (0..width * height).map(stored).collect())
    }

    /// GIF's byte for the shape of a pixel, which is 0 for a square.
    fn aspect(&self) -> Result<u8, Malformed> {
        let [across, down] =
            [tag::X_RESOLUTION, tag::Y_RESOLUTION].map(|tag| self.field(tag).and_then(Field::fraction));
        let ratio =
            across.zip(down).map(|(across, down)| if self.orientation > 4 { across / down } else { down / across });
        match (64.0 * ratio.filter(|ratio| ratio.is_normal()).unwrap_or(1.0)).round() {
            64.0 => Ok(0),
            sixty_fourths @ 16.0..=270.0 => Ok((sixty_fourths - 15.0) as u8),
            _ => Err(only_in_tiff(
                "a resolution that differs more than fourfold across and down",
                "magick IN -resample 72 out.png",
            )),
        }
    }

    /// Refuses a picture that a GIF cannot hold exactly.
    pub fn into_frame(mut self) -> Result<Packets, Malformed> {
        if self.width.max(self.height) > u16::MAX.into() {
            return Err(Malformed::new("a GIF has at most 65,535 pixels across and down; use `--format tiff`"));
        }
        self.refuse_for_gif()?;
        let ((mut palette, indices), aspect) = (self.indexed()?, self.aspect()?);
        let (size, indices) = self.upright(&indices);
        let mut extensions = vec![];
        if let Some(profile) = self.field(tag::ICC_PROFILE) {
            // The ICC's specification gives this place for it.
            extensions.extend(
                [&[EXTENSION, 0xff, 11][..], b"ICCRGBG1012"].concat().into_iter().chain(blocks(&profile.bytes)),
            );
            self.notes.push("the colour profile is kept in an extension, which many viewers of GIF ignore".to_owned());
        }
        match Vec::from_iter((0..=u8::MAX).zip(&palette).filter(|(_, entry)| entry.1))[..] {
            [] => {}
            [(index, _)] => extensions.extend([EXTENSION, 0xf9, 4, 1, 0, 0, index, 0]),
            _ => {
                return Err(only_in_tiff(
                    "more than one transparent colour",
                    "magick IN -alpha background PNG32:out.png",
                ));
            }
        }
        self.notes.extend(
            (aspect != 0)
                .then(|| "the shape of a pixel is kept in the header, which many viewers of GIF ignore".to_owned()),
        );
        let dropped = self.fields.iter().filter(|field| field.tag != tag::ICC_PROFILE).map(|field| match field.tag {
            tag::X_RESOLUTION | tag::Y_RESOLUTION | tag::RESOLUTION_UNIT => "the resolution".to_owned(),
            other => format!("tag {other}"),
        });
        self.note_dropped("these figures", dropped.collect());

        let depth = palette.len().next_power_of_two().ilog2().max(1) as u8;
        palette.resize(1 << depth, Entry::default());
        let (code_size, size) = (depth.max(2), size.map(|side| (side as u16).to_le_bytes()).concat());
        let levels = Vec::from_iter(palette.iter().flat_map(|entry| entry.0));
        // The primaries have 8 bits.
        let screen = [HAS_PALETTE | 0x70 | (depth - 1), 0, aspect];
        let version = if extensions.is_empty() && aspect == 0 { b"GIF87a" } else { b"GIF89a" };
        let start =
            [&version[..], &size, &screen, &levels, &extensions, &[FRAME, 0, 0, 0, 0], &size, &[0, code_size]].concat();
        let wrap =
            move |streams: &[Vec<u8>]| start.iter().copied().chain(blocks(&streams[0])).chain([TRAILER]).collect();
        Ok(Packets {
            dialect: Dialect::gif(code_size.into()),
            packets: vec![("frame 0".to_owned(), indices)],
            notes: self.notes,
            wrap: Box::new(wrap),
        })
    }
}
