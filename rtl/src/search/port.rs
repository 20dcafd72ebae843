//! How a sequencer talks to a search engine.
//!
//! A look-up begins with `start` and ends, at least one clock later, with `hit` or `miss`. The next
//! may start in that same cycle. After a hit its prefix is the code just found, which the engine
//! has first: so the sequencer never sends it, and the critical loop stays inside the engine.

use rust_hdl::prelude::*;

/// The sequencer's side.
#[derive(LogicInterface, Default)]
#[join = "Table"]
pub struct Asker<const W: usize> {
    pub start: Signal<Out, Bit>,
    /// The new look-up's prefix, unless this cycle has a hit.
    pub start_prefix: Signal<Out, Bits<W>>,
    pub start_symbol: Signal<Out, Bits<8>>,
    /// No look-up is running, and the last one was a hit: `start_prefix` is its code.
    pub resumes: Signal<Out, Bit>,
    /// A look-up for (`prefix`, `symbol`) is running.
    pub busy: Signal<Out, Bit>,
    pub prefix: Signal<Out, Bits<W>>,
    pub symbol: Signal<Out, Bits<8>>,
    /// The sequencer has room for the code that a miss emits. Without it a miss waits.
    pub may_miss: Signal<Out, Bit>,
    /// A miss adds (`prefix`, `symbol`) to the table as `next_code`.
    pub grows: Signal<Out, Bit>,
    pub next_code: Signal<Out, Bits<W>>,
    /// Empties the table. Only while no look-up is running.
    pub clear: Signal<Out, Bit>,
    /// The table is being emptied.
    pub clearing: Signal<In, Bit>,
    /// This cycle's insert is in the way of a start; the next cycle will do.
    pub defers: Signal<In, Bit>,
    pub hit: Signal<In, Bit>,
    pub code: Signal<In, Bits<W>>,
    /// The string is not in the table, though `miss` may have to wait.
    pub absent: Signal<In, Bit>,
    pub miss: Signal<In, Bit>,
}

/// The engine's side.
#[derive(LogicInterface, Default)]
pub struct Table<const W: usize> {
    pub start: Signal<In, Bit>,
    pub start_prefix: Signal<In, Bits<W>>,
    pub start_symbol: Signal<In, Bits<8>>,
    pub resumes: Signal<In, Bit>,
    pub busy: Signal<In, Bit>,
    pub prefix: Signal<In, Bits<W>>,
    pub symbol: Signal<In, Bits<8>>,
    pub may_miss: Signal<In, Bit>,
    pub grows: Signal<In, Bit>,
    pub next_code: Signal<In, Bits<W>>,
    pub clear: Signal<In, Bit>,
    pub clearing: Signal<Out, Bit>,
    pub defers: Signal<Out, Bit>,
    pub hit: Signal<Out, Bit>,
    pub code: Signal<Out, Bits<W>>,
    pub absent: Signal<Out, Bit>,
    pub miss: Signal<Out, Bit>,
}
