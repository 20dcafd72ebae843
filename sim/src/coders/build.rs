//! What the flags ask for, and the core that comes of it. Only [`Build::of`] knows what goes with what.

use super::container::{Cut, Encoding, Format};
use super::{Coder, Engine, Request, Tables};
use lzwsim_bench::{Direction, Error, Result};
use lzwsim_golden::{Layout, Settings, link};
use lzwsim_rtl::{Dealing, Link, SlotBuild};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

/// The widest table of a lane that has a stride or takes whole packets. Each width adds to the program's build time.
const LANE_BITS: u32 = 16;

impl Request {
    /// The names of the flags that are given, and without which these cores would be the same.
    pub fn idle_flags(self, cores: &[Build]) -> Vec<&'static str> {
        let is_idle = |(.., without): &(_, _, Self)| cores.iter().all(|core| core.with(*without) == core.with(self));
        self.given().into_iter().filter(is_idle).map(|(_, flag, _)| flag).collect()
    }

    /// Whether lanes are asked for, and have nothing to share but whole packets.
    pub fn deals_packets(self, coder: Coder, settings: &Settings) -> bool {
        (self.lanes > 1 || self.lane_buffer > 0) && settings.slots.is_none() && coder.facts().has_dialects && !self.link
    }

    /// With buffers for packets of `usual` bytes, unless it has some.
    pub fn with_buffers(self, usual: u64) -> Self {
        Self {
            lane_buffer: if self.lane_buffer > 0 { self.lane_buffer } else { usual.clamp(8, 1 << 20) as u32 },
            ..self
        }
    }

    /// The same, before the packets are known.
    pub fn for_cut(self, &Encoding { coder, ref settings, cut, .. }: &Encoding) -> Self {
        match cut {
            _ if cut == Cut::Whole || !self.deals_packets(coder, settings) => self,
            Cut::Every(size) => self.with_buffers(size),
            _ => self.with_buffers(8192),
        }
    }

    /// Refuses lanes that could not all be used, and a link for any but the native format.
    pub fn suits(&self, encoding @ &Encoding { coder, ref settings, format, cut, .. }: &Encoding) -> Result<()> {
        let core = Build::resolve(coder, Direction::Encode, [settings], self.for_cut(encoding));
        if self.lanes > 1 && self.link && settings.slots.is_none() {
            return Err(Error::usage("lanes cannot help a link: each packet needs the table that the last one left"));
        } else if self.lanes > 1 && format == Format::Gif && matches!(cut, Cut::Picture { .. }) {
            return Err(Error::usage("lanes cannot help a GIF: its frame is one stream. A TIFF has strips to share"));
        } else if self.lanes > 1 && core.lanes().is_none() {
            return Err(Error::usage(
                "--lanes needs --slot-size, such as `--slot-size 65536`, with LZW or Huffman; \
                 or packets, with LZW of up to 16 bits",
            ));
        } else if self.link && link::broken_rule(&settings.dialect, 20).is_some() {
            return Err(Error::usage(
                "--link goes only with the native format: the others start each stream with an empty table",
            ));
        }
        Ok(())
    }

    /// Refuses a stride that no core of these directions would get, and a line rate that their encoder would not.
    pub fn is_used(&self, coder: Coder, settings: &Settings, directions: &[Direction]) -> Result<()> {
        let idle = self
            .idle_flags(&Vec::from_iter(directions.iter().map(|&way| Build::resolve(coder, way, [settings], *self))));
        let needs =
            match (coder.facts().has_strides, settings.slots.is_some() && settings.dialect.code_bits() > LANE_BITS) {
                (true, false) => "`--engine hash`",
                (true, true) => "a table of up to 16 bits, with --slot-size",
                (false, _) => "LZW",
            };
        if idle.contains(&"stride") {
            return Err(Error::usage(format!("--stride needs {needs}; other encoders take at most one byte a clock")));
        } else if idle.contains(&"line-rate") {
            return Err(Error::usage(format!("--line-rate needs {needs}")));
        } else if idle.contains(&"link") {
            return Err(Error::usage("--link needs LZW without --slot-size: only one core can keep one table"));
        } else if idle.contains(&"guard") {
            return Err(Error::usage("--guard needs --link"));
        }
        Ok(())
    }
}

/// How an encoder searches its string table. A core with nothing to search has `Tree`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Search {
    Tree,
    Wide,
    /// At line rate, it drops an entry rather than lose a clock.
    Hash {
        line_rate: bool,
    },
}

impl Search {
    pub fn engine(self) -> Engine {
        match self {
            Self::Tree => Engine::Tree,
            Self::Wide => Engine::Wide,
            Self::Hash { .. } => Engine::Hash,
        }
    }
}

/// Everything that is fixed when a core is built, and nothing else: two builds are equal if they are of one core.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Build {
    pub coder: Coder,
    pub direction: Direction,
    /// A string table holds up to 2^`code_bits` entries.
    pub code_bits: u32,
    pub search: Search,
    /// The most plain bytes that it takes or gives in a clock, lanes aside.
    pub stride: u32,
    /// The ratio monitor.
    pub has_monitor: bool,
    /// Beats in an encoder's output FIFO.
    pub fifo_depth: u32,
    /// Lanes that share the slots of one packet.
    pub slots: Option<SlotBuild>,
    /// Lanes that take whole packets.
    pub bank: Option<SlotBuild>,
    pub link: Option<Link>,
}

/// What a core's slots are like.
#[derive(Clone, Copy, Default)]
pub(crate) struct SlotForm {
    /// Of the largest slot's size.
    pub bits: u32,
    pub shares_table: bool,
    pub are_joined: bool,
}

impl Build {
    pub fn of(coder: Coder, direction: Direction, code_bits: u32, slots: Option<SlotForm>, request: Request) -> Self {
        let (facts, is_encoder) = (coder.facts(), direction == Direction::Encode);
        // A .Z has no index, so one core decodes it.
        let slots = slots.filter(|slots| is_encoder || !slots.are_joined);
        let has_bank = request.lane_buffer > 0 && facts.has_dialects && slots.is_none() && !request.link;
        let has_strides = facts.has_strides && (slots.is_none() || code_bits <= LANE_BITS);
        let search = match request.engine {
            Engine::Hash if is_encoder && facts.has_strings() => {
                Search::Hash { line_rate: request.line_rate && has_strides }
            }
            Engine::Wide if is_encoder && facts.has_strings() => Search::Wide,
            _ => Search::Tree,
        };
        let max_packet = if is_encoder { request.max_packet } else { Request::default().max_packet };
        let has_link = request.link && facts.has_dialects && slots.is_none();
        let most_stride = match (has_strides, is_encoder, search) {
            (true, false, _) => 8,
            (true, true, Search::Hash { .. }) => 4,
            _ => 1,
        };
        let stride = request.stride.min(most_stride);
        let lanes = |slot_bits, shares_table, dealing| SlotBuild {
            lanes: request.lanes as usize,
            slot_bits,
            shares_table,
            dealing,
            // Records on one-byte cores keep the clocks that they were released with.
            is_registered: dealing != Dealing::Records || stride > 1 || search == Search::Hash { line_rate: true },
        };
        let buffer_bits = request.lane_buffer.next_power_of_two().ilog2().max(3);
        Self {
            coder,
            direction,
            code_bits: if facts.has_strings() { code_bits } else { 9 },
            search,
            stride,
            // A link and the native format never watch the ratio, and each slot of a .Z starts afresh.
            has_monitor: request.adaptive_clear && is_encoder && facts.has_dialects && slots.is_none() && !has_link,
            link: has_link.then_some(Link { has_guard: request.guard, max_packet }),
            fifo_depth: if is_encoder { request.fifo_depth } else { 0 },
            slots: slots.map(|it| {
                lanes(it.bits, it.shares_table, if it.are_joined { Dealing::Joined } else { Dealing::Records })
            }),
            bank: (has_bank && code_bits <= LANE_BITS).then(|| lanes(buffer_bits, false, Dealing::Packets)),
        }
    }

    /// The smallest core that can run all these settings, which are of one form.
    pub fn resolve<'a>(
        coder: Coder,
        direction: Direction,
        settings: impl IntoIterator<Item = &'a Settings>,
        request: Request,
    ) -> Self {
        let (mut code_bits, mut form) = (9, None::<SlotForm>);
        for settings in settings {
            code_bits = settings.dialect.code_bits().max(code_bits);
            let least = form.map_or(3, |form| form.bits);
            form = settings.slots.map(|slots| SlotForm {
                bits: slots.size.next_power_of_two().ilog2().max(least),
                shares_table: slots.share_table,
                are_joined: slots.are_joined,
            });
        }
        Self::of(coder, direction, code_bits, form, request)
    }

    pub fn slot_form(&self) -> Option<SlotForm> {
        self.slots.map(|slots| SlotForm {
            bits: slots.slot_bits,
            shares_table: slots.shares_table,
            are_joined: self.joins_slots(),
        })
    }

    /// Those of either kind.
    pub fn lanes(&self) -> Option<SlotBuild> {
        self.slots.or(self.bank)
    }

    pub fn joins_slots(&self) -> bool {
        self.slots.is_some_and(|slots| slots.dealing == Dealing::Joined)
    }

    /// For a coder whose slots may share a table.
    pub fn tables(&self) -> Option<Tables> {
        let slots = self.slots.filter(|_| self.coder.facts().can_share_table)?;
        Some(if slots.shares_table { Tables::Shared } else { Tables::PerSlot })
    }

    /// The core that a sweep's row, or a synthesis, describes in fields of these names. One that is null or missing has its default.
    pub fn of_fields(fields: &Value, direction: Direction) -> Option<Self> {
        fn field<T: DeserializeOwned>(fields: &Value, name: &str, usual: T) -> Option<T> {
            Some(Option::deserialize(&fields[name]).ok()?.unwrap_or(usual))
        }
        let bits = |size: u32| size.checked_next_power_of_two().map(u32::ilog2);
        let shares_table = field(fields, "tables", Tables::PerSlot)? == Tables::Shared;
        let are_joined = fields["format"] == "z" || fields["joins_slots"] == true;
        let slots = Some(field(fields, "slot_size", 0)?).filter(|&size| size > 0).and_then(bits).map(|bits| SlotForm {
            bits: bits.max(3),
            shares_table,
            are_joined,
        });
        let (coder, code_bits) = (field(fields, "coder", Coder::Lzw)?, bits(field(fields, "table_size", 512)?)?);
        Some(Self::of(coder, direction, code_bits, slots, Request::default().with(fields)?))
    }

    /// The core for the same streams, under other flags.
    pub fn with(&self, request: Request) -> Self {
        Self::of(self.coder, self.direction, self.code_bits, self.slot_form(), request)
    }

    /// Flags that give this build.
    pub fn request(&self) -> Request {
        let Self { stride, has_monitor, fifo_depth, .. } = *self;
        let lanes = self.lanes().map_or(1, |slots| slots.lanes as u32);
        Request {
            engine: self.search.engine(),
            adaptive_clear: has_monitor,
            fifo_depth,
            lanes,
            stride,
            line_rate: self.drops_entries(),
            link: self.link.is_some(),
            guard: self.link.is_some_and(|link| link.has_guard),
            max_packet: self.link.map_or(Request::default().max_packet, |link| link.max_packet),
            lane_buffer: self.bank.map_or(0, |bank| 1 << bank.slot_bits),
        }
    }

    /// Those of the flags' fields that a run's report has.
    pub fn reported(&self) -> Map<String, Value> {
        let fields = self.request().fields();
        let reported = super::Axis::flags().filter(|(_, flag)| flag.is_reported);
        reported.map(|(name, _)| (name.to_owned(), fields[name].clone())).collect()
    }

    /// `encoder` or `decoder`.
    pub fn name(&self) -> &'static str {
        self.direction.core_name()
    }

    /// Whether it runs at line rate.
    pub fn drops_entries(&self) -> bool {
        self.search == Search::Hash { line_rate: true }
    }

    /// What the RTL is told.
    pub fn parameters(&self) -> lzwsim_rtl::Parameters {
        lzwsim_rtl::Parameters {
            code_bits: self.code_bits,
            engine: self.search.engine().parts().in_rtl,
            stride: self.stride,
            is_line_rate: self.drops_entries(),
            adaptive_clear: self.has_monitor,
            fifo_depth: self.fifo_depth as usize,
            slots: self.lanes(),
            link: self.link,
        }
    }

    /// How an encoder stores its string table.
    pub fn layout(&self) -> Layout {
        match (self.stride, self.drops_entries()) {
            (1, false) => self.search.engine().parts().layout,
            (stride, is_line_rate) => Layout::Strided { stride, is_line_rate },
        }
    }
}
