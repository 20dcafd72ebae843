//! How a build meets the bench: its RTL, its model and its probes.

use super::table::TableRow;
use super::{Build, Packet, culprit, port_value};
use lzwsim_bench::probes::{Probes, StepKind};
use lzwsim_bench::report::flag_name;
use lzwsim_bench::{Direction, Error, Result, Stored};
use lzwsim_golden::bins::{Bins, Slotted};
use lzwsim_golden::lzw::Dialect;
use lzwsim_golden::timing::FIFO_LATENCY;
use lzwsim_golden::{Invalid, Log, Model, Settings, transform};
use rust_hdl::prelude::Block;

impl Build {
    /// The native settings that use all its table, and all of a lane's buffer.
    pub fn at_full_size(&self) -> Settings {
        let settings = Settings::from(Dialect::native(1 << self.code_bits, false, false));
        self.slots.map_or(settings, |build| settings.in_slots(1 << build.slot_bits, build.shares_table))
    }

    /// Whether the core drains a packet with these settings, and ends it with `error` 3.
    pub fn refuses(&self, settings: &Settings) -> bool {
        let (mut decoder, log) = Self { direction: Direction::Decode, link: None, ..*self }.golden();
        matches!(transform(&mut *decoder, log, settings, &[]), Err(Invalid::IllegalSettings { .. }))
    }

    pub fn bins(&self, settings: &Settings) -> Box<dyn Bins> {
        match settings.slots {
            Some(slots) => {
                Box::new(Slotted { size: slots.size.into(), lanes: self.slots.map_or(1, |slots| slots.lanes as u64) })
            }
            None => self.coder.family().bins(settings),
        }
    }

    /// The golden model just after a reset, and the log that it writes to.
    pub fn golden(&self) -> (Box<dyn Model>, Log) {
        let mut log = Log::default();
        if self.fifo_depth > 0 {
            log.clock.output_latency = FIFO_LATENCY;
        }
        log.frame = self.frame();
        (self.coder.family().model(self, &mut log), log)
    }
}

impl lzwsim_bench::Core for Build {
    type Settings = Settings;

    fn coder_name(&self) -> String {
        flag_name(&self.coder) + if self.link.is_some() { " link" } else { "" }
    }

    fn direction(&self) -> Direction {
        self.direction
    }

    fn hardware(&self) -> Result<Box<dyn lzwsim_bench::Hardware>> {
        let build = self.parameters();
        match self.coder.family().hardware(self, &build) {
            Some(core) => Ok(Box::new(Rtl(core))),
            None => Err(Error::usage(format!("no {} {} can be built as {build:?}", self.coder_name(), self.name()))),
        }
    }

    fn model(&self) -> Box<dyn lzwsim_bench::Reference<Settings>> {
        let (model, log) = self.golden();
        Box::new(Golden { model, log })
    }

    fn probes(&self) -> Probes {
        self.coder.family().probes(self)
    }

    fn identity(&self) -> Option<String> {
        Some(format!("{self:?}"))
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

    fn sources(&self) -> &'static [(&'static str, &'static str)] {
        lzwsim_rtl::SOURCES
    }

    fn code_line(&self, code: u64) -> String {
        self.coder.family().code_line(code)
    }

    fn table(&self, settings: &Settings, stored: &Stored) -> String {
        TableRow::csv(&self.coder.family().table(self, settings, stored))
    }

    /// The input was read a moment ago; if it cannot be now, the report does without this line.
    fn culprit(&self, packet: &Packet, offset: u64, difference: u8) -> Option<String> {
        // On a link, a packet's codes depend on all the packets before it.
        self.link.is_none().then_some(())?;
        culprit::wrong_code(self, packet, offset, difference, &[]).ok()?
    }
}

struct Rtl(Box<dyn lzwsim_rtl::Top>);

impl lzwsim_bench::Hardware for Rtl {
    fn block(&self) -> &dyn Block {
        &*self.0
    }

    fn block_mut(&mut self) -> &mut dyn Block {
        &mut *self.0
    }

    fn drive(&mut self, port: &str, value: u64) -> bool {
        self.0.drive(port, value)
    }
}

struct Golden {
    model: Box<dyn Model>,
    log: Log,
}

impl lzwsim_bench::Reference<Settings> for Golden {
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
