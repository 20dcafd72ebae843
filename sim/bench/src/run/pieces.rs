//! The packets of a job, without the type of their settings.

use crate::error::Result;
use crate::files::Data;
use crate::job::{Core, Cuts, Job, piece_name};

/// One packet that is sent.
#[derive(Clone)]
pub(super) struct Piece {
    /// The place in the job's list of the packet that it is, or is cut from.
    pub whole: usize,
    pub data: Data,
    pub ends_with_null_beat: bool,
}

pub(super) struct Pieces {
    listed: Vec<(String, Piece)>,
    cuts: Option<Cuts>,
}

impl Pieces {
    pub fn of<C: Core>(job: &Job<C>) -> Self {
        let listed = job.packets.iter().enumerate().map(|(whole, packet)| {
            (
                packet.name.clone(),
                Piece { whole, data: packet.data.clone(), ends_with_null_beat: packet.ends_with_null_beat },
            )
        });
        Self { listed: listed.collect(), cuts: job.cuts.clone() }
    }

    pub fn len(&self) -> usize {
        self.cuts.as_ref().map_or(self.listed.len(), |cuts| cuts.len())
    }

    pub fn get(&self, number: usize) -> Result<Option<Piece>> {
        let Some(cuts) = &self.cuts else { return Ok(self.listed.get(number).map(|(_, piece)| piece.clone())) };
        Ok(cuts.get(number)?.map(|[whole, start, len]| {
            let (_, whole) = &self.listed[whole as usize];
            Piece { data: whole.data.slice(start, len), ..*whole }
        }))
    }

    pub fn name(&self, number: usize) -> String {
        if self.cuts.is_some() { piece_name(&self.listed[0].0, number) } else { self.listed[number].0.clone() }
    }
}

/// The packets from `first` up to `end` as they go in: each as many times in a row as the core has passes.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'a> {
    pub packets: &'a Pieces,
    pub first: usize,
    pub end: usize,
    pub passes: usize,
}

impl Inputs<'_> {
    /// The number in its job of the packet that goes in as `index`.
    pub fn number(self, index: usize) -> usize {
        self.first + index / self.passes
    }

    pub fn get(self, index: usize) -> Result<Option<Piece>> {
        if self.number(index) < self.end { self.packets.get(self.number(index)) } else { Ok(None) }
    }
}
