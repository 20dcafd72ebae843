//! How the look-up loop talks to a search engine.
//!
//! A look-up asks whether the table has a string: a known string's code (the *prefix*) and one more
//! byte (the *symbol*). It begins with `start` and ends, at least one clock later, with `hit` or
//! `miss`. The next may start in that same cycle. After a hit its prefix is the code just found,
//! which the engine has first: so the loop never sends it, and the slowest path stays inside the engine.

use crate::bus::bus;
use rust_hdl::prelude::*;

bus! {
    /// The look-up loop's side.
    #[join = "SearchPort"]
    pub struct SearchClient<const W: usize> {
        /// A look-up begins. It is `busy` from the next cycle.
        pub start: Signal<Out, Bit>,
        /// With `start`: the new look-up's prefix, unless this cycle has a hit.
        pub start_prefix: Signal<Out, Bits<W>>,
        /// With `start`: its symbol.
        pub start_symbol: Signal<Out, Bits<8>>,
        /// No look-up is running, and the last one was a hit: `start_prefix` is its code.
        pub resumes: Signal<Out, Bit>,
        /// A look-up is running.
        pub busy: Signal<Out, Bit>,
        /// While `busy`: that look-up's prefix.
        pub prefix: Signal<Out, Bits<W>>,
        /// While `busy`: its symbol.
        pub symbol: Signal<Out, Bits<8>>,
        /// There is room for the code that a miss emits. Without it a miss waits.
        pub may_miss: Signal<Out, Bit>,
        /// A miss adds the string to the table.
        pub grows: Signal<Out, Bit>,
        /// The code that the added string gets.
        pub next_code: Signal<Out, Bits<W>>,
        /// Empties the table. Only while no look-up is running.
        pub clear: Signal<Out, Bit>,
        /// The table is being emptied, and no look-up may start.
        pub clearing: Signal<In, Bit>,
        /// This cycle's insert is in the way of a start; the next cycle will do.
        pub defers: Signal<In, Bit>,
        /// The look-up ends in this cycle, and has found the string.
        pub hit: Signal<In, Bit>,
        /// With `hit`: the string's code.
        pub code: Signal<In, Bits<W>>,
        /// The string is not in the table, though `miss` may have to wait.
        pub absent: Signal<In, Bit>,
        /// The look-up ends in this cycle, and has not found the string.
        pub miss: Signal<In, Bit>,
    }
    /// The engine's side.
    pub struct SearchPort;
}
