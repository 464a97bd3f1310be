//! The fields of a `file_info`.

use analysis::hir::Name;

use super::Val;
use crate::disk::{Info, bytes_of};
use crate::metadata::seconds;

pub fn field(info: &Info, name: &str) -> Option<Val> {
    let stat = &info.stat;
    Some(match name {
        "full_path" => Val::Str(bytes_of(&info.path)),
        "owner" => Val::Int(stat.owner.into()),
        "group" => Val::Int(stat.group.into()),
        "size" => Val::Int(stat.size as i64),
        "permissions" => Val::Int(stat.permissions.into()),
        "kind" => Val::Variant(Name::new_static(info.kind().constructor()), None),
        "access_time" => Val::Float(seconds(stat.accessed)),
        "modify_time" => Val::Float(seconds(stat.modified)),
        "change_time" => Val::Float(seconds(stat.changed)),
        _ => return None,
    })
}
