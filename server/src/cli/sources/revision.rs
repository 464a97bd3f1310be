//! Sources as a Git revision has them. The work tree and the index are left alone.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use analysis::{Database, MAX_FILE_BYTES, Status};
use filestore::internal::{links, source};
use rustc_hash::FxHashMap;
use syntax::encoding::decode;

use super::{Sources, kind_of, spelt};
use crate::cli::Failure;

struct Revision {
    /// The top of the work tree.
    top: PathBuf,
    commit: String,
}

/// What Git prints, or else the first line of its complaint.
fn git(folder: &Path, arguments: &[&str], input: &[u8]) -> Result<Vec<u8>, String> {
    let cannot = |error| format!("cannot run `git`: {}", source::describe(&error));
    let mut command = Command::new("git");
    command.arg("-C").arg(folder).args(arguments);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(cannot)?;
    // If Git has ended already, its status says why.
    _ = child.stdin.take().map(|mut it| it.write_all(input));
    let output = child.wait_with_output().map_err(cannot)?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    let complaint = complaint.lines().next().unwrap_or_default().trim_start_matches("fatal: ");
    if output.status.success() { Ok(output.stdout) } else { Err(complaint.into()) }
}

impl Revision {
    fn find(name: &str, file: &Path) -> Result<Revision, String> {
        let folder = file.ancestors().skip(1).find(|it| it.is_dir()).unwrap_or(file);
        let line = |arguments: &[&str]| {
            git(folder, arguments, b"").map(|it| String::from_utf8_lossy(&it).trim_end().to_owned())
        };
        let up = line(&["rev-parse", "--show-cdup"]).map_err(|why| format!("--against: {why}"))?;
        let wanted = format!("{name}^{{commit}}");
        let commit = line(&["rev-parse", "--verify", "--quiet", "--end-of-options", &wanted]);
        let commit = commit.map_err(|_| {
            format!("Git has no revision `{name}` here; a shallow clone must fetch it first")
        })?;
        Ok(Revision { top: links::real(&folder.join(up)), commit })
    }

    /// What lies outside the repository is read from the disk.
    fn read(&self, path: &Path) -> Result<String, Status> {
        let Ok(inside) = path.strip_prefix(&self.top) else { return source::read_text(path) };
        let name = spelt(inside);
        let absent = || Status::Unreadable("the revision has no such file".into());
        if name.contains('\n') {
            return Err(absent());
        }
        let arguments = ["cat-file", "--batch=%(objecttype)", "--follow-symlinks"];
        let answer = git(&self.top, &arguments, format!("{}:{name}\n", self.commit).as_bytes());
        let answer = answer.map_err(Status::Unreadable)?;
        let bytes = answer.strip_prefix(b"blob\n").and_then(|it| it.strip_suffix(b"\n"));
        match bytes.ok_or_else(absent)? {
            bytes if bytes.len() > MAX_FILE_BYTES => Err(Status::TooLarge),
            bytes => decode(bytes).map(|it| it.0).map_err(|it| Status::Unreadable(it.to_string())),
        }
    }
}

impl Sources {
    /// As [`Self::open`]. The file need not exist any more.
    pub fn open_at(revision: &str, path: &Path) -> Result<Sources, Failure> {
        let kind = kind_of(path).map_err(Failure::Unusable)?;
        let unreadable = |why: &str| {
            Failure::Unusable(format!("cannot read {} at {revision}: {why}", path.display()))
        };
        let absolute =
            std::path::absolute(path).map_err(|it| unreadable(&source::describe(&it)))?;
        let absolute = links::identity(&absolute);
        let found =
            Revision::find(revision, &links::entry(&absolute)).map_err(Failure::Unusable)?;
        let text = found.read(&absolute).map_err(|status| match status {
            Status::Unreadable(why) => unreadable(&why),
            _ => unreadable("it is too large"),
        })?;
        let mut db = Database::default();
        let main = db.set_file(&absolute, kind, &text);
        db.load_imports(|path| found.read(path));
        let spellings = FxHashMap::from_iter([(main, path.to_owned())]);
        Ok(Sources { db, files: vec![main], spellings, revision: Some(revision.into()) })
    }
}
