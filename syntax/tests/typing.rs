//! Types the examples again, key by key. A syntax error should stand on the line being typed.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use syntax::outline::{ItemSpan, outline};
use syntax::{FileKind, parse_item};

/// In how many of a hundred keystrokes an error may stand on another line.
const MAX_PERCENT: f64 = 2.0;

/// What the examples have little of.
const SAMPLE: &str = r#"type stop = { stop_id : string unique; platform "platform_code" : string option }

type call(stops) = {
  stop_id : [s : string | $Set.mem s stops$ else "no such stop in stops.txt"];
  type : ("bus" | "tram");
  times : {
    arrival "Arrival" : string;
    delays : int list option
  } only;
  sequence : int
}

type shape =
  | Point of { x : float; y : float }
  | Named of string map

feed(year) = dir {
  stops is nocase "stops.txt" :: csv stop with { missing = ["n/a"]; strict = true };
  let ids = $Set.of_list (List.map (fun s -> s.stop_id) stops)$;
  calls is "stop_times.txt" :: csv call(ids);
  logs is "logs" :: dir {
    all is [f :: gzip (jsonl shape) | f <- matches GL $year ^ "*.gz"$];
    notes is "NOTES" :: text where $this <> ""$ else warn "it is empty"
  };
  info is "feed.json" :: json { name : string; tags : string list option } option
} only

zipped = "feed.zip" :: zip feed("2024")

ptype table(n) = { size : Pint(4); values : Pfloat(8) Plist("", $n$) }

let kind name =
  $match Filename.extension name with
   | ".csv" -> "table"
   | _ -> "other"$
"#;

fn sources(folder: &Path, found: &mut Vec<(PathBuf, FileKind, String)>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            sources(&path, found);
        } else if let Some(kind) = FileKind::from_path(&path) {
            found.push((path.clone(), kind, std::fs::read_to_string(path).unwrap()));
        }
    }
}

/// After each key: how much is typed, and the closers that an editor has put after the cursor.
fn keystrokes(typed: &str) -> impl Iterator<Item = (usize, String)> {
    let (mut closers, mut is_escaped) = (Vec::<&str>::new(), false);
    typed.char_indices().map(move |(at, key)| {
        let follows = |sign| typed[..at].ends_with(sign);
        match (closers.last().copied(), key) {
            _ if std::mem::take(&mut is_escaped) => {}
            (Some("\""), '\\') => is_escaped = true,
            (Some("*)"), ')') if follows('*') => _ = closers.pop(),
            (Some(closer), _) if closer.chars().eq([key]) => _ = closers.pop(),
            (Some("\"" | "*)"), _) => {}
            (Some(")"), '*') if follows('(') => *closers.last_mut().unwrap() = "*)",
            (_, '(') => closers.push(")"),
            (_, '[') => closers.push("]"),
            (_, '{') => closers.push("}"),
            (_, '"') => closers.push("\""),
            (_, '$') => closers.push("$"),
            _ => {}
        }
        (at + key.len_utf8(), closers.iter().rev().copied().collect())
    })
}

/// Where each error starts, and its message. The items in `sound` are known to have none.
fn errors(text: &str, kind: FileKind, sound: &HashSet<&str>) -> Vec<(usize, String)> {
    let outline = outline(text, kind);
    let is_checked = |item: &&ItemSpan| {
        let mut unclosed = outline.blocks.iter().filter(|block| !block.closed);
        !sound.contains(&text[item.range])
            && !unclosed.any(|it| it.content.contains_range(item.range))
    };
    let in_items = outline.items.iter().filter(is_checked).flat_map(|item| {
        let errors = parse_item(&text[item.range], item.kind, item.region).errors;
        errors.into_iter().map(|error| (error.range.start() + item.range.start(), error.message))
    });
    let in_blocks = outline.errors.iter().map(|error| (error.range.start(), error.message.clone()));
    in_items.chain(in_blocks).map(|(at, message)| (at.into(), message)).collect()
}

/// Takes out each of the `parts` of each source in turn, and types it again.
fn replay(parts: fn(&str, FileKind) -> Vec<Range<usize>>, closes_brackets: bool) {
    let mut examples = Vec::new();
    sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples"), &mut examples);
    let sample = vec![("sample".into(), FileKind::Forest, SAMPLE.to_owned())];
    for (title, sources) in [("the examples", examples), ("the sample", sample)] {
        let (mut keys, mut misplaced) = (0, Vec::new());
        for (path, kind, text) in &sources {
            assert_eq!(errors(text, *kind, &HashSet::new()), [], "{}", path.display());
            let sound = outline(text, *kind).items.iter().map(|item| &text[item.range]).collect();
            for part in parts(text, *kind) {
                for (length, closers) in keystrokes(&text[part.clone()]) {
                    let before = &text[..part.start + length];
                    let closers = if closes_brackets { &*closers } else { "" };
                    let now = [before, closers, &text[part.end..]].concat();
                    // Until the next line has a letter, the one just ended is still the one typed.
                    let line = before.trim_end().rfind('\n').map_or(0, |end| end + 1);
                    let end =
                        now[before.len()..].find('\n').map_or(now.len(), |it| before.len() + it);
                    let mut found = errors(&now, *kind, &sound).into_iter();
                    if let Some((_, message)) = found.find(|(at, _)| !(line..=end).contains(at)) {
                        misplaced.push(format!("{}‸{closers}    {message}", &before[line..]));
                    }
                    keys += 1;
                }
            }
        }
        let percent = 100.0 * misplaced.len() as f64 / f64::from(keys);
        let mode = if closes_brackets { "with" } else { "without" };
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        println!("{test}, {title}, {mode} closers: {percent:.2}% of {keys} keys");
        assert!(keys > 500 && percent < MAX_PERCENT, "{}", misplaced.join("\n"));
    }
}

fn without_margin(text: &str, part: Range<usize>) -> Range<usize> {
    part.end - text[part.clone()].trim_start().len()..part.end
}

fn lines(text: &str, _: FileKind) -> Vec<Range<usize>> {
    let starts = [0].into_iter().chain(text.match_indices('\n').map(|(end, _)| end + 1));
    starts.zip(text.lines()).map(|(at, line)| without_margin(text, at..at + line.len())).collect()
}

fn definitions(text: &str, kind: FileKind) -> Vec<Range<usize>> {
    outline(text, kind).items.iter().map(|item| without_margin(text, item.range.into())).collect()
}

#[test]
fn each_line() {
    replay(lines, false);
}

#[test]
fn each_line_while_the_editor_closes_brackets() {
    replay(lines, true);
}

#[test]
fn each_definition() {
    replay(definitions, false);
}

#[test]
fn each_definition_while_the_editor_closes_brackets() {
    replay(definitions, true);
}
