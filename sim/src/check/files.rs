//! The check of one file.

use super::runner::{Runner, require_decoded, with_data};
use crate::bench::Packet;
use crate::coder::Direction;
use crate::container::Container;
use crate::error::Result;
use crate::transcode::Input;
use std::path::Path;

/// A plain file is encoded and decoded again. A compressed one is decoded first, and then each of
/// its streams is treated so.
pub(super) fn check(runner: &mut Runner, path: &Path) -> Result<()> {
    let (input, encoding) = (Input::open(path)?, runner.suite.encoding);
    let plain = match Container::open(&input)? {
        Some(container) => with_data(&container.packets, runner.decode_file(&input, &container)?),
        None => {
            encoding.validate(&input)?;
            vec![Packet::new(input.name, encoding.settings, input.data)]
        }
    };
    let encoded = with_data(&plain, runner.transform(Direction::Encode, plain.clone())?);
    require_decoded(&plain, runner.transform(Direction::Decode, encoded)?)
}
