//! One core as it is built, and how it meets the bench.

use super::table::TableRow;
use super::{Coder, Engine, Packet, culprit, port_value};
use lzwsim_bench::probes::{Probes, StepKind};
use lzwsim_bench::report::flag_name;
use lzwsim_bench::{Direction, Error, Result, Stored};
use lzwsim_golden::lzw::Dialect;
use lzwsim_golden::timing::FIFO_LATENCY;
use lzwsim_golden::{Invalid, Layout, Log, Model, Settings, transform};
use lzwsim_rtl::{Build, SlotBuild};
use rust_hdl::prelude::Block;

/// The choices of hardware that no file depends on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Hardware {
    pub engine: Engine,
    /// Whether the encoder has the ratio monitor.
    pub adaptive_clear: bool,
    /// Beats in the encoder's output FIFO.
    pub fifo_depth: u32,
    /// Only a core that works on slots has lanes.
    pub lanes: u32,
    /// The most bytes in a clock that are asked for. A core may get fewer.
    pub stride: u32,
    /// Whether the encoder is to drop an entry rather than lose a clock.
    pub line_rate: bool,
}

impl Hardware {
    /// Refuses lanes for settings that could use only one.
    pub fn suits(&self, settings: &Settings) -> Result<()> {
        if self.lanes > 1 && settings.slots.is_none() {
            return Err(Error::usage("--lanes needs --slot-size, such as `--slot-size 65536`, with LZW or Huffman"));
        }
        Ok(())
    }

    /// Refuses a stride that no core of these directions would get, and a line rate that their encoder would not.
    pub fn is_used(&self, coder: Coder, settings: &Settings, directions: &[Direction]) -> Result<()> {
        let cores = || directions.iter().map(|&way| CoreSpec::fitting(coder, way, [settings], *self));
        let needs = if coder.facts().has_strides && settings.slots.is_none() {
            "`--engine hash`"
        } else {
            "LZW without --slot-size"
        };
        if self.stride > 1 && cores().all(|core| core.stride() == 1) {
            return Err(Error::usage(format!("--stride needs {needs}; other encoders take at most one byte a clock")));
        } else if self.line_rate && !cores().any(|core| core.is_line_rate()) {
            return Err(Error::usage(format!("--line-rate needs {needs}")));
        }
        Ok(())
    }
}

/// Everything that is fixed when a core is built.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct CoreSpec {
    pub coder: Coder,
    pub direction: Direction,
    /// The table holds up to 2^`code_bits` entries.
    pub code_bits: u32,
    pub hardware: Hardware,
    pub slots: Option<SlotBuild>,
}

impl CoreSpec {
    /// The smallest core that can run all these settings, which are of one form.
    pub fn fitting<'a>(
        coder: Coder,
        direction: Direction,
        settings: impl IntoIterator<Item = &'a Settings>,
        hardware: Hardware,
    ) -> Self {
        let mut core = Self { coder, direction, code_bits: 9, hardware, slots: None };
        for settings in settings {
            core.code_bits = core.code_bits.max(settings.dialect.code_bits());
            core.slots = settings.slots.map(|slots| SlotBuild {
                lanes: hardware.lanes as usize,
                slot_bits: slots.size.next_power_of_two().ilog2().max(core.slots.map_or(3, |build| build.slot_bits)),
                shares_table: slots.share_table,
            });
        }
        // Slots are in the native format, which never watches the ratio.
        core.hardware.adaptive_clear &= core.slots.is_none();
        core
    }

    /// `encoder` or `decoder`.
    pub fn name(&self) -> &'static str {
        self.direction.core_name()
    }

    fn takes_strides(&self) -> bool {
        let has_engine = self.direction == Direction::Decode || self.hardware.engine == Engine::Hash;
        self.coder.facts().has_strides && self.slots.is_none() && has_engine
    }

    /// The most plain bytes that it takes or gives in a clock, lanes aside.
    pub fn stride(&self) -> u32 {
        let most = if self.direction == Direction::Encode { 4 } else { 8 };
        if self.takes_strides() { self.hardware.stride.min(most) } else { 1 }
    }

    pub fn is_line_rate(&self) -> bool {
        self.hardware.line_rate && self.direction == Direction::Encode && self.takes_strides()
    }

    /// How an encoder stores its string table.
    pub fn layout(&self) -> Layout {
        match (self.stride(), self.is_line_rate()) {
            (1, false) => self.hardware.engine.search().layout,
            (stride, is_line_rate) => Layout::Strided { stride, is_line_rate },
        }
    }

    /// The native settings that use all its table, and all of a lane's buffer.
    pub fn at_full_size(&self) -> Settings {
        let settings = Settings::from(Dialect::native(1 << self.code_bits, false, false));
        self.slots.map_or(settings, |build| settings.in_slots(1 << build.slot_bits, build.shares_table))
    }

    /// Whether the core drains a packet with these settings, and ends it with `error` 3.
    pub fn refuses(&self, settings: &Settings) -> bool {
        let (mut decoder, log) = Self { direction: Direction::Decode, ..*self }.golden();
        matches!(transform(&mut *decoder, log, settings, &[]), Err(Invalid::IllegalSettings { .. }))
    }

    /// The golden model just after a reset, and the log that it writes to.
    pub fn golden(&self) -> (Box<dyn Model>, Log) {
        let mut log = Log::default();
        if self.direction == Direction::Encode && self.hardware.fifo_depth > 0 {
            log.clock.output_latency = FIFO_LATENCY;
        }
        log.frame = self.frame();
        (self.coder.family().model(self, &mut log), log)
    }
}

impl lzwsim_bench::Core for CoreSpec {
    type Settings = Settings;

    fn coder_name(&self) -> String {
        flag_name(&self.coder)
    }

    fn direction(&self) -> Direction {
        self.direction
    }

    fn hardware(&self) -> Result<Box<dyn lzwsim_bench::Hardware>> {
        let Hardware { engine, adaptive_clear, fifo_depth, .. } = self.hardware;
        let (code_bits, engine, fifo_depth) = (self.code_bits, engine.search().in_rtl, fifo_depth as usize);
        let build = Build { code_bits, engine, adaptive_clear, fifo_depth, slots: self.slots };
        match self.coder.family().hardware(self, &build) {
            Some(core) => Ok(Box::new(Rtl(core))),
            None => Err(Error::usage(format!("no {} {} can be built as {build:?}", self.coder_name(), self.name()))),
        }
    }

    fn model(&self) -> Box<dyn lzwsim_bench::Model<Settings>> {
        let (model, log) = self.golden();
        Box::new(Golden { model, log })
    }

    fn probes(&self) -> Probes {
        self.coder.family().probes(self)
    }

    fn setting(&self, settings: &Settings, port: &str) -> Option<u64> {
        port_value(settings, port)
    }

    fn passes(&self) -> usize {
        if self.direction == Direction::Encode { self.coder.family().encoder_passes(self) } else { 1 }
    }

    fn aliases(&self) -> &'static [(&'static str, &'static str)] {
        self.coder.family().aliases()
    }

    fn code_line(&self, code: u64) -> String {
        self.coder.family().code_line(code)
    }

    fn table(&self, settings: &Settings, stored: &Stored) -> String {
        TableRow::csv(&self.coder.family().table(self, settings, stored))
    }

    /// The input was read a moment ago; if it cannot be now, the report does without this line.
    fn culprit(&self, packet: &Packet, offset: u64, difference: u8) -> Option<String> {
        culprit::wrong_code(self, packet, offset, difference, &[]).ok()?
    }
}

struct Rtl(Box<dyn lzwsim_rtl::Core>);

impl lzwsim_bench::Hardware for Rtl {
    fn block(&self) -> &dyn Block {
        &*self.0
    }

    fn block_mut(&mut self) -> &mut dyn Block {
        &mut *self.0
    }

    fn drive(&mut self, port: &str, value: u64) {
        self.0.drive(port, value);
    }
}

struct Golden {
    model: Box<dyn Model>,
    log: Log,
}

impl lzwsim_bench::Model<Settings> for Golden {
    fn open(&mut self, settings: &Settings) {
        self.model.open(settings, &mut self.log);
    }

    fn feed(&mut self, bytes: &[u8]) {
        self.model.feed(bytes, &mut self.log);
    }

    fn resume(&mut self) -> bool {
        self.model.resume(&mut self.log)
    }

    fn finish(&mut self) -> u64 {
        self.model.finish(&mut self.log).err().map_or(0, |invalid| invalid.cause())
    }

    fn take_output(&mut self, output: &mut Vec<u8>) {
        output.append(&mut self.log.output);
    }

    fn steps(&self, kind: StepKind) -> &[u64] {
        kind.lane.map_or(&self.log, |lane| &self.log.lanes[lane]).events(kind.number)
    }

    fn use_up(&mut self, kind: StepKind, count: usize) {
        match kind.lane {
            Some(lane) => self.log.lanes[lane].use_up(kind.number, count),
            None => self.log.use_up(kind.number, count),
        }
    }

    fn search_depths(&self) -> Vec<u64> {
        let logs = || self.log.lanes.iter().chain([&self.log]).map(|log| &log.search_depths);
        (0..logs().map(Vec::len).max().unwrap_or(0))
            .map(|depth| logs().filter_map(|depths| depths.get(depth)).sum())
            .collect()
    }
}
