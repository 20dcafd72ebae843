//! What a coder brings to the bench: its core, its model and its packets.

use crate::backend::{Direction, Dut, Hardware, Location};
use crate::circuit::Circuit;
use crate::error::Result;
use crate::files::{Data, Spool};
use crate::probes::{Probes, StepKind};
use std::cell::OnceCell;
use std::sync::Arc;

/// An encoder or a decoder, as it is built.
pub trait Core {
    /// What the core is told about a packet, besides its bytes.
    type Settings: Clone;

    /// Such as `lzw`.
    fn coder_name(&self) -> String;
    fn direction(&self) -> Direction;
    fn hardware(&self) -> Result<Box<dyn Hardware>>;
    /// The model, just after a reset.
    fn model(&self) -> Box<dyn Reference<Self::Settings>>;
    fn probes(&self) -> Probes;

    /// Text that only cores with the same hardware share. With it, a core is built once for many runs.
    fn identity(&self) -> Option<String> {
        None
    }

    /// What to drive on a `cfg_*` input.
    fn setting(&self, _settings: &Self::Settings, _port: &str) -> Option<u64> {
        None
    }

    /// How many times in a row the core takes each packet. Only the last time ends a packet of output.
    fn passes(&self) -> usize {
        1
    }

    /// Further names for signals: (the name, how the signal's path ends).
    fn aliases(&self) -> &'static [(&'static str, &'static str)] {
        &[]
    }

    /// A line of `--codes`.
    fn code_line(&self, code: u64) -> String {
        format!("{code}\n")
    }

    /// What `--table` writes, read from the core's memories after a packet.
    fn table(&self, _settings: &Self::Settings, _stored: &Stored) -> String {
        String::new()
    }

    /// Names the code behind byte `offset` of a packet's output, whose bits in `difference` are wrong.
    fn culprit(&self, _packet: &Packet<Self::Settings>, _offset: u64, _difference: u8) -> Option<String> {
        None
    }

    /// (path, text) of the RTL's files, so that a message can name a line.
    fn sources(&self) -> &'static [(&'static str, &'static str)] {
        &[]
    }

    fn circuit(&self) -> Result<Circuit> {
        let mut circuit = Circuit::of(self.hardware()?.block(), self.aliases())?;
        circuit.sources = self.sources();
        Ok(circuit)
    }
}

/// Software that turns a core's input into its output, and notes the steps on the way.
pub trait Reference<Settings> {
    /// Begins a packet.
    fn open(&mut self, settings: &Settings);

    /// Takes the next bytes of the packet.
    fn feed(&mut self, bytes: &[u8]);

    /// Writes more of an output that was too long to write at once; false if there is no more.
    fn resume(&mut self) -> bool {
        false
    }

    /// Ends the packet, and gives the value of `error` with its last beat.
    fn finish(&mut self) -> u64;

    /// Moves the bytes that it has written to the end of `output`.
    fn take_output(&mut self, output: &mut Vec<u8>);

    /// The fields of the steps of one kind that have not been used, end to end.
    fn steps(&self, kind: StepKind) -> &[u64];

    /// Drops the first `count` of those numbers.
    fn use_up(&mut self, kind: StepKind, count: usize);

    /// How many searches took each number of table reads.
    fn search_depths(&self) -> Vec<u64> {
        vec![]
    }
}

/// The stored state of a core, by path. A path that the core lacks fails the run.
pub struct Stored<'a> {
    pub(crate) circuit: &'a Circuit,
    pub(crate) read: &'a dyn Fn(&Location) -> Option<u64>,
    /// The first such path.
    pub(crate) unknown: OnceCell<String>,
}

impl Stored<'_> {
    fn lacks(&self, path: &str) -> u64 {
        self.unknown.get_or_init(|| path.to_owned());
        0
    }

    pub fn register(&self, path: &str) -> u64 {
        let value = self.circuit.find(path).ok().and_then(|signal| (self.read)(&Location::Register(signal)));
        value.unwrap_or_else(|| self.lacks(path))
    }

    /// An address past its end reads as 0.
    pub fn ram(&self, path: &str, address: u64) -> u64 {
        let word = |address| (self.read)(&Location::Word { ram: path.to_owned(), address });
        word(address).or(word(0).map(|_| 0)).unwrap_or_else(|| self.lacks(path))
    }
}

/// One stream through a core.
#[derive(Debug, Clone)]
pub struct Packet<Settings> {
    /// For messages: `photo.tif, strip 3`.
    pub name: String,
    pub settings: Settings,
    pub data: Data,
    /// If the data fills its last beat, put `tlast` on a further beat with no bytes.
    pub ends_with_null_beat: bool,
    /// It is a stream that was spoilt on purpose. Someone else's core has only to come to its end.
    pub is_damaged: bool,
}

impl<Settings> Packet<Settings> {
    pub fn new(name: impl Into<String>, settings: Settings, data: Data) -> Self {
        Self { name: name.into(), settings, data, ends_with_null_beat: false, is_damaged: false }
    }
}

/// For each piece: which packet it is cut from and gets its settings from, its offset there, and its length.
/// A job with any number of pieces takes the same memory.
pub type Cuts = Arc<Spool<3>>;

/// What the piece with this number is called.
pub(crate) fn piece_name(whole: &str, number: usize) -> String {
    format!("{whole}, packet {number}")
}

/// A core and what to put through it.
#[derive(Clone)]
pub struct Job<C: Core> {
    pub core: C,
    /// Someone else's core, to stand in for the hardware of `core`.
    pub dut: Option<Arc<Dut>>,
    pub packets: Vec<Packet<C::Settings>>,
    /// With these, the packets that are sent are pieces of those above.
    pub cuts: Option<Cuts>,
    /// Whether to go on after a packet that the core reports as bad.
    pub survives_errors: bool,
    /// The run stops, with `Outcome::overflowed` set, if the core writes more than this.
    pub max_output: u64,
}

impl<C: Core> Job<C> {
    pub fn new(core: C, packets: Vec<Packet<C::Settings>>) -> Self {
        Self { core, dut: None, packets, cuts: None, survives_errors: false, max_output: u64::MAX }
    }

    /// Each packet that is sent.
    pub fn sent(&self) -> impl Iterator<Item = Result<Packet<C::Settings>>> {
        let piece = |(number, cut): (usize, Result<[u64; 3]>)| {
            let [whole, start, len] = cut?;
            let whole = &self.packets[whole as usize];
            Ok(Packet::new(piece_name(&whole.name, number), whole.settings.clone(), whole.data.slice(start, len)))
        };
        let pieces = self.cuts.iter().flat_map(|cuts| cuts.iter()).enumerate().map(piece);
        pieces.chain(self.packets.iter().filter(|_| self.cuts.is_none()).cloned().map(Ok))
    }

    /// Whether the core is someone else's, which need not behave as ours do.
    pub fn is_foreign(&self) -> bool {
        self.dut.as_ref().is_some_and(|dut| !dut.manners.is_ours)
    }

    pub fn circuit(&self) -> Result<Circuit> {
        self.dut.as_ref().map_or_else(|| self.core.circuit(), |dut| dut.circuit())
    }
}
