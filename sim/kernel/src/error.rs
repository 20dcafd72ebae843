//! Why a design cannot be compiled.

/// A design that the kernel refuses, with the name of the place to mend.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A construct outside the supported subset of rust-hdl.
    #[error("{place}: {construct} is not supported by the compiled kernel")]
    Unsupported {
        /// The module or signal.
        place: String,
        /// What was found there.
        construct: String,
    },
    /// A signal that keeps its value on some path through `update`.
    #[error("{0} is a latch: assign it on every path through `update`")]
    Latch(String),
    /// A signal that nothing assigns.
    #[error("{0} is never driven")]
    Undriven(String),
    /// Signals that depend on each other with no register between them.
    #[error("combinational loop: {}", .0.join(" -> "))]
    Loop(Vec<String>),
    /// A netlist whose parts do not fit together, such as a mux with arms of unequal widths.
    #[error("malformed netlist: {0}")]
    Malformed(String),
    /// The code generator failed.
    #[error("cannot generate native code ({0}); `--backend rust-hdl` needs none")]
    Codegen(String),
}

impl Error {
    pub(crate) fn unsupported(place: &str, construct: impl Into<String>) -> Self {
        Self::Unsupported { place: place.to_owned(), construct: construct.into() }
    }
}
