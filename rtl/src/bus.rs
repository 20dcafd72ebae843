//! Declares both ends of a bus from one list of signals.

use rust_hdl::prelude::{In, Out};

/// The direction that a signal has at the other end of its bus.
pub trait Mirrored {
    type Direction;
}

impl Mirrored for In {
    type Direction = Out;
}

impl Mirrored for Out {
    type Direction = In;
}

/// The first struct lists the signals as one end sees them. The second gets the same signals, each
/// in the opposite direction. `First::join(&mut a, &mut b)` connects two children, and `link`
/// passes either end through to a child.
macro_rules! bus {
    (
        $(#[$($attribute:tt)*])*
        pub struct $name:ident $(<$(const $parameter:ident: usize),+>)? {
            $($(#[$comment:meta])* pub $signal:ident: Signal<$direction:ident, $kind:ty>,)+
        }
        $(#[$other_comment:meta])*
        pub struct $other:ident;
    ) => {
        #[derive(LogicInterface, Default)]
        $(#[$($attribute)*])*
        pub struct $name $(<$(const $parameter: usize),+>)? {
            $($(#[$comment])* pub $signal: Signal<$direction, $kind>,)+
        }

        #[derive(LogicInterface, Default)]
        $(#[$other_comment])*
        pub struct $other $(<$(const $parameter: usize),+>)? {
            $(pub $signal: Signal<<$direction as $crate::bus::Mirrored>::Direction, $kind>,)+
        }
    };
}
pub(crate) use bus;
