//! What each command does, once its flags are typed settings. Nothing here sees a flag or prints.

pub(crate) mod check;
pub(crate) mod equiv;
pub(crate) mod export;
mod link;
mod packet_figures;
pub(crate) mod report;
pub(crate) mod shard;
pub(crate) mod sweep;
pub(crate) mod synth;
pub(crate) mod transcode;
