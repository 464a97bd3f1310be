//! URIs to the paths that files are keyed on. One file has many spellings as a URI, and one path.

use std::path::{Path, PathBuf};

use lsp_types::Url;

/// Absolute for a file on disk. Any other document, such as an `untitled:` one, gets a relative
/// path that stands for nothing on disk.
pub fn to_path(uri: &Url) -> PathBuf {
    match uri.to_file_path().ok().filter(|_| uri.scheme() == "file") {
        Some(path) => analysis::normalize(&with_capital_drive(path)),
        None => PathBuf::from(uri.as_str().replace('/', "%2F")),
    }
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
        assert_ne!(path("git:/a/b.forest?HEAD"), path("file:///a/b.forest"));
        assert!(path("untitled:Untitled-1").is_relative());
    }
}
