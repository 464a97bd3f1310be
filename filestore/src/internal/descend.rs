//! `--at`: from a cursor to one in the value that it loads.

use crate::disk::path_of;
use crate::store::json::{parse, path_key};
use crate::text::{printable, printable_path};
use crate::{Cursor, Value};

/// `way` is a JSON array of keys and indices into the rep, as `jq`'s `path` prints it. It may end in
/// the cursor as it was printed, whose path must then be the same still.
pub fn descend(cursor: &Cursor, way: &str) -> Result<Cursor, String> {
    const USAGE: &str = r#"expected a JSON array of keys and indices, such as ["data", 0]"#;
    let mut steps: Vec<serde_json::Value> = serde_json::from_str(way).map_err(|_| USAGE)?;
    let expected = match steps.pop_if(|it| it.get("$cursor").is_some()) {
        Some(printed) => Some(parse(printed["$cursor"].to_string().as_bytes())?),
        None => None,
    };
    let loaded = cursor.load();
    let mut value = present(&loaded.value);
    for step in steps.iter().filter(|it| *it != "$some") {
        let next = match (value, step.as_str(), step.as_u64()) {
            (_, None, None) => return Err(USAGE.into()),
            (Value::List(items), _, Some(index)) => {
                items.get(index.try_into().unwrap_or(usize::MAX))
            }
            (Value::Map(entries), Some(key), _) => {
                let key = cursor.root.join(path_key(key));
                entries.iter().find(|it| it.0 == key).map(|it| &it.1)
            }
            (_, name, _) => name.and_then(|it| value.field(it)),
        };
        let missing =
            || format!("the value has nothing at {}", printable(step.to_string().as_bytes()));
        value = present(next.ok_or_else(missing)?);
    }
    let found = value.as_cursor().ok_or("what is there is not a cursor")?;
    if let Some(expected) = expected {
        let expected = cursor.root.join(path_of(expected.as_bytes().ok_or(USAGE)?));
        if expected != found.path() {
            let [then, now] = [expected, found.path()].map(|it| printable_path(&it));
            return Err(format!("the cursor was for {then}, and is for {now} now: load again"));
        }
    }
    Ok(found.clone())
}

/// What options hold.
fn present(mut value: &Value) -> &Value {
    while let Value::Option(Some(inner)) = value {
        value = inner;
    }
    value
}
