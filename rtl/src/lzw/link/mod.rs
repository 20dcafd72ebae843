//! What a core on a link has around it. The table lives on between packets, and each packet travels as one *frame*.
//! docs/links.md has the frame and its rules.

mod chooser;
mod crc;
mod deframer;
mod entrance;
mod framer;
mod receiver;
mod seal;
mod sender;

pub(super) use receiver::Receiver;
pub(super) use sender::Sender;
