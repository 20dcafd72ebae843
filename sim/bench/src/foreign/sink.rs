//! Takes the beats of someone else's core, and holds it to the rules of AXI4-Stream.

use super::Ending;
use crate::backend::{Bound, Dut, SINK_INSISTS, SINK_WAITS, Simulator};

/// A broken rule: the port, what it should have been and what it was, and why.
pub(super) type Violation = (&'static str, [u64; 2], String);

/// What must stay the same through a stall. Null bytes are left out.
#[derive(Debug, Clone, Default, PartialEq)]
struct Beat {
    symbols: Vec<u32>,
    keep: u64,
    last: u64,
    error: Option<u64>,
    /// The bytes of each signal in `SIDEBAND` that the core has, and their unknown bits.
    sideband: Vec<Vec<u8>>,
}

pub(super) struct Sink<'a> {
    /// `tdata`, `tkeep`, `tlast`, `tvalid`, `tready`, `error` and `done`.
    ports: [Option<&'a Bound>; 7],
    sideband: Vec<(&'static str, &'a Bound)>,
    has_codes: bool,
    beat: Beat,
    /// The beat that was offered in the last cycle and not taken.
    stalled: Option<Beat>,
    /// It will not be ready until it has seen `tvalid`.
    pub waits_for_valid: bool,
    /// `done` in the last cycle, and whether it has risen since the packet began.
    was_done: bool,
    pub has_finished: bool,
    /// The packet's output so far, and the tick in which each symbol was first offered.
    pub symbols: Vec<u32>,
    pub ticks: Vec<u64>,
    offered_at: u64,
    /// The last tick in which a beat was on offer.
    pub last_offer: u64,
}

const ROLES: [&str; 7] =
    ["m_axis_tdata", "m_axis_tkeep", "m_axis_tlast", "m_axis_tvalid", "m_axis_tready", "error", "done"];

/// Their meaning is the core's own, but they are a part of the beat.
const SIDEBAND: [&str; 4] = ["m_axis_tstrb", "m_axis_tuser", "m_axis_tid", "m_axis_tdest"];

pub(super) fn unknown(role: &'static str) -> Violation {
    (role, [0, 0], "a port is x or z in a handshake or a valid beat".to_owned())
}

impl<'a> Sink<'a> {
    pub fn new(dut: &'a Dut, waits_for_valid: bool) -> Self {
        let (ports, has_codes) = (ROLES.map(|role| dut.port(role)), dut.has_codes_on("m_axis"));
        Self {
            ports,
            sideband: SIDEBAND.into_iter().filter_map(|role| Some((role, dut.port(role)?))).collect(),
            has_codes,
            beat: Beat::default(),
            stalled: None,
            waits_for_valid: waits_for_valid && dut.has_port("m_axis_tready"),
            was_done: false,
            has_finished: false,
            symbols: vec![],
            ticks: vec![],
            offered_at: 0,
            last_offer: 0,
        }
    }

    /// Forgets the packet.
    pub fn clear(&mut self) {
        (self.stalled, self.has_finished, self.symbols, self.ticks) = (None, false, vec![], vec![]);
    }

    /// A cycle's stall byte as the harness is to have it. A core with no `tready` cannot be stalled.
    pub fn stall(&self, stall: u8, is_first_of_batch: bool) -> u8 {
        let stall = if self.ports[4].is_some() { stall | SINK_INSISTS } else { stall & crate::backend::SOURCE_IDLE };
        match (is_first_of_batch, self.is_stalling()) {
            (true, true) => stall & !SINK_WAITS,
            (true, false) if self.waits_for_valid => stall | SINK_WAITS,
            _ => stall,
        }
    }

    /// Follows what the harness made of that byte.
    pub fn follow(&mut self, stall: u8) {
        self.waits_for_valid =
            self.ports[4].is_some() && !self.is_stalling() && (self.waits_for_valid || stall & SINK_WAITS != 0);
    }

    /// `done` may be high through a reset, which ends no packet.
    pub fn watch_reset(&mut self, simulator: &Simulator) {
        self.was_done = self.ports[6].is_some_and(|done| simulator.get(done) == 1);
    }

    /// The end of a packet that has no `tlast`.
    pub fn ending(&self, simulator: &Simulator) -> Result<Ending, Violation> {
        match self.ports[5] {
            Some(error) if simulator.is_unknown(error) => Err(unknown("error")),
            error => Ok(Ending::Closed(error.map(|error| simulator.get(error)))),
        }
    }

    pub fn is_stalling(&self) -> bool {
        self.stalled.is_some()
    }

    /// The symbols of the beat on offer, if there is one.
    pub fn offered(&self, simulator: &Simulator) -> Option<usize> {
        self.ports[3].filter(|valid| simulator.get(valid) == 1).map(|_| self.beat.symbols.len())
    }

    fn read(&mut self, simulator: &Simulator) -> Result<(), Violation> {
        let [data, keep, last, _, _, error, _] = self.ports;
        if let Some(port) =
            [1, 2, 5].into_iter().find(|&at| self.ports[at].is_some_and(|port| simulator.is_unknown(port)))
        {
            return Err(unknown(ROLES[port]));
        }
        let value = |port: Option<&Bound>| port.map(|port| simulator.get(port));
        let Beat { symbols, keep: kept, last: is_last, error: cause, sideband } = &mut self.beat;
        *sideband = self.sideband.iter().map(|(_, port)| <[_; 2]>::from(simulator.bytes(port)).concat()).collect();
        (*kept, *is_last) = (value(keep).unwrap_or(u64::MAX), value(last).unwrap_or(0));
        *cause = value(error).filter(|_| *is_last == 1);
        symbols.clear();
        let (bytes, unknown_bits) = data.map_or((&[][..], &[][..]), |data| simulator.bytes(data));
        let lanes = (0..bytes.len()).filter(|lane| if self.has_codes { *kept != 0 } else { *kept >> lane & 1 == 1 });
        if lanes.clone().any(|lane| unknown_bits[lane] != 0) {
            return Err(unknown("m_axis_tdata"));
        } else if self.has_codes {
            symbols.extend(value(data).filter(|_| *kept != 0).map(|code| code as u32));
        } else {
            symbols.extend(lanes.map(|lane| u32::from(bytes[lane])));
        }
        Ok(())
    }

    /// Looks at a cycle outside reset. `has_begun` says whether the packet has begun to go in.
    /// Returns whether the output moved, and how the packet ended if it did.
    pub fn watch(
        &mut self,
        simulator: &Simulator,
        tick: u64,
        is_ready: bool,
        has_begun: bool,
    ) -> Result<(bool, Option<Ending>), Violation> {
        let [_, _, _, valid, _, _, done] = self.ports;
        let strobe = |port: Option<&Bound>, role| match port {
            Some(port) if simulator.is_unknown(port) => Err(unknown(role)),
            _ => Ok(port.is_some_and(|port| simulator.get(port) == 1)),
        };
        let (is_valid, is_done) = (strobe(valid, "m_axis_tvalid")?, strobe(done, "done")?);
        // `done` may be a pulse or a level, and may come with the last beat or after it.
        self.has_finished |= is_done && !std::mem::replace(&mut self.was_done, true) && has_begun;
        self.was_done = is_done;
        let stalled = self.stalled.take();
        if !is_valid {
            let ending = self.has_finished.then(|| self.ending(simulator)).transpose()?;
            let withdrawn = ("m_axis_tvalid", [1, 0], "a beat was withdrawn before it was taken".to_owned());
            return if stalled.is_some() { Err(withdrawn) } else { Ok((ending.is_some(), ending)) };
        }
        self.last_offer = tick;
        self.read(simulator)?;
        match stalled {
            Some(held) if held != self.beat => return Err(held.change(&self.beat, &self.sideband)),
            Some(_) => {}
            None => self.offered_at = tick,
        }
        if !is_ready {
            self.stalled = Some(self.beat.clone());
            return Ok((false, None));
        }
        self.symbols.extend(&self.beat.symbols);
        self.ticks.resize(self.symbols.len(), self.offered_at);
        let ending = (self.beat.last == 1).then_some(Ending::Closed(self.beat.error));
        Ok((ending.is_some() || !self.beat.symbols.is_empty(), ending))
    }
}

impl Beat {
    fn change(&self, now: &Self, sideband: &[(&'static str, &Bound)]) -> Violation {
        let symbols =
            self.symbols.iter().zip(&now.symbols).map(|(&was, &is)| ("m_axis_tdata", [was.into(), is.into()]));
        let error = [self.error, now.error].map(|error| error.unwrap_or(0));
        let mut fields =
            [("m_axis_tkeep", [self.keep, now.keep]), ("m_axis_tlast", [self.last, now.last]), ("error", error)]
                .into_iter()
                .chain(symbols);
        let word = |bytes: &Vec<u8>| {
            bytes[..bytes.len() / 2].iter().take(8).rfold(0, |word, &byte| word << 8 | u64::from(byte))
        };
        let moved = sideband.iter().zip(self.sideband.iter().zip(&now.sideband)).find(|(_, (was, is))| was != is);
        let moved = moved.map(|(&(role, _), (was, is))| (role, [was, is].map(word)));
        let (port, values) = fields.find(|(_, [was, is])| was != is).or(moved).unwrap_or(("m_axis_tdata", [0, 0]));
        (port, values, "a beat changed during a stall".to_owned())
    }
}
