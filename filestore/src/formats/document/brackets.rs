//! Entries between brackets with commas between them, as JSON, YAML and TOML all have.

use std::ops::Range;

use super::layout::{BLANKS, LINE_ENDS, Page, Piece};

pub struct Brackets<'b> {
    pub page: Page<'b>,
    /// With both brackets.
    pub span: Range<usize>,
    /// There is at least one.
    pub entries: &'b [Range<usize>],
    /// What follows a comma on its line, if the entries do not show it.
    pub space: &'b str,
    /// Whether a comment on the lines above an entry goes when the entry does.
    pub drops_comments: bool,
}

/// The text between two entries, or between an entry and a bracket.
struct Gap<'t> {
    whole: &'t str,
    has_comma: bool,
    /// The comment after the entry before it, on that entry's line.
    trail: String,
    /// What leads to the next entry: from the first line end on, or else the spaces after the comma.
    lead: String,
}

impl<'t> Gap<'t> {
    fn new(whole: &'t str) -> Gap<'t> {
        let mut is_in_comment = false;
        let comma = whole.bytes().position(|byte| {
            is_in_comment = byte == b'#' || is_in_comment && !matches!(byte, b'\n' | b'\r');
            byte == b',' && !is_in_comment
        });
        let (before, after) = comma.map_or(("", whole), |at| (&whole[..at], &whole[at + 1..]));
        let rest = if before.trim_matches(BLANKS).is_empty() {
            after.into()
        } else {
            [before, after].concat()
        };
        let (trail, lead) = rest.split_at(rest.find(LINE_ENDS).unwrap_or(0));
        let trail = if trail.contains('#') { trail } else { "" };
        Gap { whole, has_comma: comma.is_some(), trail: trail.into(), lead: lead.into() }
    }

    /// The lead up to the end of its last comment, and the rest of it.
    fn split_lead(&self) -> (&str, &str) {
        let last = self.lead.rfind('#').map(|at| at + self.lead[at..].find(LINE_ENDS).unwrap_or(0));
        self.lead.split_at(last.unwrap_or(0))
    }

    /// The last line end of the lead with its indentation, or else its spaces.
    fn bare_lead(&self) -> &str {
        let before = self.lead.trim_end_matches(BLANKS);
        let line_end = if before.ends_with("\r\n") { 2 } else { usize::from(!before.is_empty()) };
        &self.lead[before.len() - line_end..]
    }
}

impl Brackets<'_> {
    /// The whole text, with `pieces` for its entries.
    pub fn with(&self, pieces: Vec<Piece>) -> String {
        let Brackets { page, span, entries, .. } = self;
        let starts = std::iter::once(span.start + 1).chain(entries.iter().map(|it| it.end));
        let ends = entries.iter().map(|it| it.start).chain([span.end - 1]);
        let gaps: Vec<Gap> =
            starts.zip(ends).map(|(start, end)| Gap::new(page.at(start..end))).collect();
        let (first, last) = (&gaps[0], &gaps[entries.len()]);
        let usual = match &gaps[entries.len() - 1] {
            gap if entries.len() > 1 || gap.lead.contains(LINE_ENDS) => gap.bare_lead(),
            _ => self.space,
        };
        let mut is_kept = vec![false; entries.len()];
        pieces.iter().filter_map(|it| it.0).for_each(|at| is_kept[at] = true);
        // The comments above the removed entries just before the gap with this index.
        let orphans = |index: usize| -> String {
            let removed =
                is_kept[..index].iter().rev().take_while(|it| !**it && !self.drops_comments);
            gaps[index - removed.count()..index].iter().map(|it| it.split_lead().0).collect()
        };

        let mut out = page.at(span.start..span.start + 1).to_owned();
        // The gap after the entry that was written last, if it is an old one.
        let (mut after, is_empty) = (Some(0), pieces.is_empty());
        let join =
            |out: &mut String, after: Option<usize>, comma: bool, comments: String, lead: &str| {
                let trail = after.map_or("", |at| &gaps[at].trail);
                out.extend(comma.then_some(','));
                out.extend([trail, &comments]);
                let has_comments = !trail.is_empty() || !comments.is_empty();
                if has_comments && !lead.starts_with(LINE_ENDS) {
                    let line = &page.text[page.line_start(span.start)..span.start];
                    out.extend([page.line_end, &" ".repeat(line.chars().count() + 1)]);
                }
                *out += lead;
            };
        for (position, (origin, text)) in pieces.into_iter().enumerate() {
            match origin {
                Some(at) if after == Some(at) => out += gaps[at].whole,
                _ => {
                    let own = origin.map(|at| &gaps[at]);
                    let lead = match own {
                        Some(gap) if gap.lead.contains('#') => &gap.lead,
                        _ if position == 0 => first.bare_lead(),
                        Some(gap) if origin != Some(0) => &gap.lead,
                        _ => usual,
                    };
                    join(
                        &mut out,
                        after,
                        position > 0,
                        origin.map(orphans).unwrap_or_default(),
                        lead,
                    );
                }
            }
            out += &text;
            after = origin.map(|at| at + 1);
        }
        let comments = orphans(entries.len());
        if after == Some(entries.len()) {
            out += last.whole;
        } else if !is_empty
            || last.lead.contains('#')
            || !first.trail.is_empty()
            || !comments.is_empty()
        {
            join(&mut out, after, last.has_comma && !is_empty, comments, &last.lead);
        }
        out + page.at(span.end - 1..span.end)
    }
}
