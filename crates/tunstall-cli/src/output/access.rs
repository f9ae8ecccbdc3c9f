//! Who may read an output: nobody else while it is written, and then those who could read its input.

use std::fs::{DirBuilder, File, Metadata};
use std::io;
use std::path::Path;

/// Creates a file that only its owner can open. Narrowing it afterwards would be too late, since
/// whoever had opened it by then could go on reading.
pub fn create_private(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path)
}

/// Creates a folder and those above it. Its owner can always write to it.
#[cfg_attr(not(unix), expect(unused_variables))]
pub fn create_folder(path: &Path, pattern: &Metadata) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    {
        use std::os::unix::fs::{DirBuilderExt, MetadataExt};
        builder.mode(pattern.mode() & 0o777 | 0o700);
    }
    builder.recursive(true).create(path)
}

/// Gives `to` the permissions, group and owner of `from`, as far as the system allows.
#[cfg(unix)]
pub fn copy(from: &Metadata, to: &File) {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    let same_group = fchown(to, None, Some(from.gid())).is_ok();
    let _ = to.set_permissions(PermissionsExt::from_mode(mode(from.mode(), same_group)));
    // Last, since a file that has been given away may no longer be changed.
    let _ = fchown(to, Some(from.uid()), None);
}

#[cfg(not(unix))]
pub fn copy(from: &Metadata, to: &File) {
    let _ = to.set_permissions(from.permissions());
}

/// Drops the set-ID bits. Under another group, that group gets nothing, and the old group's members
/// count among the others, who therefore get no more than the old group had.
#[cfg(unix)]
fn mode(original: u32, same_group: bool) -> u32 {
    match same_group {
        true => original & 0o777,
        false => original & (0o700 | (original >> 3 & 0o7)),
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::mode;

    #[test]
    fn nobody_gains_a_right() {
        assert_eq!(mode(0o6754, true), 0o754);
        assert_eq!(mode(0o664, false), 0o604);
        assert_eq!(mode(0o604, false), 0o600);
    }
}
