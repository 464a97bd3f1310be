//! URIs to paths and back. One path has many spellings as a URI.

use std::path::{Path, PathBuf};

use lsp_types::Url;

/// The folder, on no disk, of the texts that are not what a file holds now.
const DETACHED: &str = "detached";

/// Absolute for a file on disk, with its links as they are. Any other document gets a relative path
/// that stands for nothing on disk.
pub fn to_path(uri: &Url) -> PathBuf {
    match uri.to_file_path().ok().filter(|_| uri.scheme() == "file") {
        Some(path) => analysis::normalize(&with_capital_drive(path)),
        None if uri.scheme() == "untitled" => escaped(uri).into(),
        None => detached(uri),
    }
}

/// The path of a text such as an old revision in a diff view. What its imports meant is unknown.
pub fn detached(uri: &Url) -> PathBuf {
    Path::new(DETACHED).join(escaped(uri))
}

pub fn is_detached(path: &Path) -> bool {
    path.starts_with(DETACHED)
}

fn escaped(uri: &Url) -> String {
    uri.as_str().replace('/', "%2F").replace('\\', "%5C")
}

fn with_capital_drive(path: PathBuf) -> PathBuf {
    let Some(text) = path.to_str() else { return path };
    let drive = usize::from(text.starts_with('/'));
    match text.as_bytes()[drive..] {
        [b'a'..=b'z', b':', b'/' | b'\\', ..] => {
            (text[..=drive].to_ascii_uppercase() + &text[drive + 1..]).into()
        }
        _ => path,
    }
}

pub fn from_path(path: &Path) -> Option<Url> {
    Url::from_file_path(path).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_file_agree() {
        let path = |uri| to_path(&Url::parse(uri).unwrap());
        assert_eq!(
            path("file:///c%3A/my%20specs/%C3%A9.forest"),
            path("file:///C:/my specs/./é.forest")
        );
        assert!(is_detached(&path("git:/a/b.forest?HEAD")));
        assert!(path("untitled:Untitled-1").is_relative());
        assert!(!is_detached(&path("untitled:Untitled-1")));
    }
}
