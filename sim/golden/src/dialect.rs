//! The settings that tell one form of LZW from another.

/// When an encoder empties its table. The values are those of the `cfg_clear_rule` port.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClearRule {
    /// Never: a full table is frozen.
    Never = 0,
    /// As soon as the last entry is assigned.
    WhenFull = 1,
    /// When the table is full and the ratio has fallen, as ncompress 4.2.4.6 does.
    Compress = 2,
    /// Two entries before the last, or when the ratio has stopped rising, as libtiff does.
    Libtiff = 3,
}

/// One form of LZW.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dialect {
    /// Entries, literals and control codes included.
    pub table_size: u32,
    /// Codes below 2^`literal_bits` stand for themselves.
    pub literal_bits: u32,
    /// The code width after a reset of the table.
    pub first_width: u32,
    /// The width at which codes stop growing.
    pub max_width: u32,
    /// Whether a code's high bit is packed first, into a byte's high bit.
    pub msb_first: bool,
    /// Whether the code after the literals means CLEAR.
    pub has_clear: bool,
    /// Whether the code after CLEAR ends the stream. Such streams also open with CLEAR.
    pub has_end: bool,
    /// Whether codes widen one entry sooner.
    pub early_change: bool,
    /// Whether each change of width is padded to a multiple of eight codes.
    pub groups: bool,
    /// When the table is emptied.
    pub clear_rule: ClearRule,
}

impl Dialect {
    /// Plain LZW with no control codes.
    pub fn native(table_size: u32, freeze: bool, fixed_width: bool) -> Self {
        let max_width = table_size.next_power_of_two().ilog2();
        Self {
            table_size,
            literal_bits: 8,
            first_width: if fixed_width { max_width } else { 9 },
            max_width,
            msb_first: false,
            has_clear: false,
            has_end: false,
            early_change: false,
            groups: false,
            clear_rule: if freeze { ClearRule::Never } else { ClearRule::WhenFull },
        }
    }

    /// Unix `compress -b max_bits`. Nine bits is the classic form, whose codes widen to ten.
    pub fn compress(max_bits: u32, block_mode: bool) -> Self {
        Self {
            max_width: max_bits.max(10),
            has_clear: block_mode,
            groups: true,
            clear_rule: if block_mode { ClearRule::Compress } else { ClearRule::Never },
            ..Self::native(1 << max_bits, false, false)
        }
    }

    /// GIF with this code size. With 8 it is also old-style TIFF.
    pub fn gif(literal_bits: u32) -> Self {
        Self {
            literal_bits,
            first_width: literal_bits + 1,
            has_clear: true,
            has_end: true,
            ..Self::native(4096, false, false)
        }
    }

    /// TIFF, as libtiff writes it.
    pub fn tiff() -> Self {
        Self { msb_first: true, early_change: true, clear_rule: ClearRule::Libtiff, ..Self::gif(8) }
    }

    /// PDF's LZWDecode. With early change it is TIFF's form.
    pub fn pdf(early_change: bool) -> Self {
        if early_change { Self::tiff() } else { Self { msb_first: true, ..Self::gif(8) } }
    }

    /// The bits of the highest code: the smallest core that can speak this dialect.
    pub fn code_bits(&self) -> u32 {
        // Codes may be one bit wider than the core's: a stream of the classic `-b9` needs that.
        self.table_size.next_power_of_two().ilog2().max(self.max_width - 1)
    }

    /// The rules of the datasheet that these settings break, in a core of 2^`code_bits` entries.
    pub fn broken_rules(&self, code_bits: u32, has_lanes: bool) -> Vec<&'static str> {
        let (size, first_free) = (u64::from(self.table_size), u64::from(self.first_free()));
        let spare = if self.clear_rule == ClearRule::Libtiff { 2 } else { 0 };
        let rules = [
            (self.literal_bits >= 1, "there must be at least one bit in a literal"),
            (self.has_clear || !self.has_end, "an end code needs CLEAR"),
            (self.has_clear || !self.watches_ratio(), "clear rules 2 and 3 need CLEAR"),
            (!(self.groups && self.has_end), "a stream with groups has no end code"),
            (self.literal_bits < self.first_width, "the first width must be more than the bits of a literal"),
            (first_free + u64::from(self.early_change) <= 1 << self.first_width, "the first width is too narrow"),
            (self.first_width <= self.max_width, "the first width must not pass the last"),
            (self.max_width <= code_bits + 1, "the last width is too wide for the core"),
            (size > first_free + spare, "the table has no room for an entry"),
            (size <= 1 << code_bits.min(self.max_width), "the table is too large for the core or the last width"),
            (!has_lanes || !self.groups, "lanes take no groups"),
            (
                !has_lanes || !self.has_clear || self.table_size >= self.clear_code() + 256,
                "with lanes and CLEAR, the table needs 256 codes above the literals",
            ),
        ];
        rules.into_iter().filter(|(holds, _)| !holds).map(|(_, rule)| rule).collect()
    }

    /// Whether the encoder needs the ratio monitor.
    pub fn watches_ratio(&self) -> bool {
        matches!(self.clear_rule, ClearRule::Compress | ClearRule::Libtiff)
    }

    pub(crate) fn clear_code(&self) -> u32 {
        1 << self.literal_bits
    }

    /// The number of the first entry.
    pub fn first_free(&self) -> u32 {
        self.clear_code() + u32::from(self.has_clear) + u32::from(self.has_end)
    }

    /// Whether codes are wider than `width` once `entry` has been assigned.
    pub(crate) fn widens_after(&self, entry: u32, width: u32) -> bool {
        width < self.max_width && entry + u32::from(self.early_change) >= 1 << width
    }
}
