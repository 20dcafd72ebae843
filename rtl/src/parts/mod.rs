//! Blocks that belong to no one coder.

mod code_register;
mod compactor;
mod egress;
mod fifo;
mod intake;
mod optional;
mod outlet;
mod packer;
mod parameter;
mod ram;
mod register_slice;
mod reverser;
mod shell;
mod sideband;
mod status;
mod stream;
mod unpacker;

pub(crate) use code_register::CodeRegister;
pub(crate) use egress::Egress;
pub(crate) use fifo::Fifo;
pub(crate) use intake::Intake;
pub(crate) use optional::Optional;
pub(crate) use outlet::Outlet;
pub(crate) use packer::{CodeSource, Packer};
pub(crate) use parameter::Parameter;
pub use ram::Ram;
pub(crate) use register_slice::RegisterSlice;
pub(crate) use reverser::Reverser;
pub(crate) use shell::Shell;
pub use sideband::Sideband;
pub(crate) use status::Cause;
pub(crate) use stream::{Sink, Source};
pub(crate) use unpacker::BitReader;
