//! Paths, worked out without looking at the disk.

use std::path::{Component, Path, PathBuf};

/// Resolves `.` and `..`.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match (component, normal.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(normal.pop()),
            _ => normal.push(component),
        }
    }
    normal
}

/// The way from `folder` to `target`, with `/` on every system. `None` when the two have no root in
/// common.
pub fn route(folder: &Path, target: &Path) -> Option<String> {
    let shared = shared(folder, target).count();
    let up = folder.components().skip(shared).map(|part| match part {
        Component::Normal(_) => Some(".."),
        _ => None,
    });
    let down = target.components().skip(shared).map(|part| match part {
        Component::Normal(name) => name.to_str(),
        _ => None,
    });
    let route = up.chain(down).collect::<Option<Vec<_>>>()?.join("/");
    Some(if route.is_empty() { ".".into() } else { route })
}

/// The [`route`], unless it would climb to the root.
pub fn nearby(folder: &Path, target: &Path) -> PathBuf {
    let is_near = target.starts_with(folder)
        || shared(folder, target).any(|part| matches!(part, Component::Normal(_)));
    route(folder, target).filter(|_| is_near).map_or_else(|| target.to_owned(), PathBuf::from)
}

fn shared<'p>(one: &'p Path, other: &'p Path) -> impl Iterator<Item = Component<'p>> {
    one.components().zip(other.components()).take_while(|(a, b)| a == b).map(|(part, _)| part)
}
