//! Files that are slow to make, kept between runs. A cache that is damaged or cannot be written only costs time.

use sha2::{Digest, Sha256};
use std::path::PathBuf;

/// The files that were made from the same things.
pub(super) struct Cache(String);

impl Cache {
    pub fn of<T: AsRef<[u8]>>(things: impl IntoIterator<Item = T>) -> Self {
        let key = things.into_iter().fold(Sha256::new(), |key, thing| key.chain_update(Sha256::digest(thing)));
        Self(format!("{:x}", key.finalize()))
    }

    fn path(&self, name: &str) -> Option<PathBuf> {
        let home = std::env::var_os("LZWSIM_CACHE").map(PathBuf::from);
        Some(home.or_else(|| Some(dirs::cache_dir()?.join("lzwsim")))?.join(format!("{}-{name}", self.0)))
    }

    /// An entry is the SHA-256 of its bytes, and then those.
    pub fn get(&self, name: &str) -> Option<Vec<u8>> {
        let entry = std::fs::read(self.path(name)?).ok()?;
        let (sum, bytes) = entry.split_at_checked(Sha256::output_size())?;
        (*Sha256::digest(bytes) == *sum).then(|| bytes.to_vec())
    }

    pub fn put(&self, name: &str, bytes: &[u8]) {
        if let Some(path) = self.path(name)
            && path.parent().is_some_and(|home| std::fs::create_dir_all(home).is_ok())
        {
            let _ = crate::files::write_whole(&path, [&Sha256::digest(bytes), bytes].concat());
        }
    }
}
