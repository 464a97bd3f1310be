//! What differs between operating systems.

pub use own::{is_loop, is_possible_name, loop_error, open, path_of};

#[cfg(unix)]
mod own {
    use std::borrow::Cow;
    use std::fs::File;
    use std::io;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::OpenOptionsExt;
    use std::path::Path;

    pub fn path_of(bytes: &[u8]) -> Cow<'_, Path> {
        Path::new(std::ffi::OsStr::from_bytes(bytes)).into()
    }

    pub fn is_possible_name(_: &Path) -> bool {
        true
    }

    pub fn loop_error() -> io::Error {
        io::Error::from_raw_os_error(libc::ELOOP)
    }

    pub fn is_loop(error: &io::Error) -> bool {
        error.raw_os_error() == Some(libc::ELOOP)
    }

    /// Does not block if a FIFO has just taken the file's place.
    pub fn open(path: &Path) -> io::Result<File> {
        File::options().read(true).custom_flags(libc::O_NONBLOCK).open(path)
    }
}

#[cfg(not(unix))]
mod own {
    use std::borrow::Cow;
    use std::fs::File;
    use std::io;
    use std::path::{Path, PathBuf};

    pub fn path_of(bytes: &[u8]) -> Cow<'_, Path> {
        PathBuf::from(String::from_utf8_lossy(bytes).into_owned()).into()
    }

    /// False for a last name that Windows refuses, or takes for something else: `NUL` is a device,
    /// `ab:c` a hidden stream of `ab`, and `a.` is `a`.
    pub fn is_possible_name(path: &Path) -> bool {
        let Some(name) = path.file_name() else { return true };
        let is_reserved = |byte: &u8| *byte < b' ' || br#"<>:"|?*"#.contains(byte);
        // Which names are devices differs between versions.
        let meant = std::path::absolute(Path::new(r"C:\").join(name));
        !name.as_encoded_bytes().iter().any(is_reserved)
            && meant.is_ok_and(|it| it.starts_with(r"C:\") && it.file_name() == Some(name))
    }

    const ERROR_CANT_RESOLVE_FILENAME: i32 = 1921;

    pub fn loop_error() -> io::Error {
        io::Error::from_raw_os_error(ERROR_CANT_RESOLVE_FILENAME)
    }

    pub fn is_loop(error: &io::Error) -> bool {
        error.raw_os_error() == Some(ERROR_CANT_RESOLVE_FILENAME)
    }

    pub fn open(path: &Path) -> io::Result<File> {
        File::open(path)
    }
}
