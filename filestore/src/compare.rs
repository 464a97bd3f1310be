//! Does every filestore of an old spec fit a new one?
//!
//! A prover tries to show that it does, and lists what it could not show. For each of those doubts a
//! search then looks for a witness, and validates it against both specs. So `fits` rests on a proof
//! and `breaks` on a filestore, and neither on the other's reasoning.

// The floors, from the top:
//
// - `witness`, `rep`
// - `prove`
// - `doubt`, `names`, `facts`
// - `condition`, `term`
// - `side`
// - `symbol`

mod condition;
mod doubt;
mod facts;
mod names;
mod prove;
mod rep;
mod side;
mod symbol;
mod term;
#[cfg(all(test, unix))]
mod tests;
mod witness;

use std::path::Path;
use std::time::{Duration, Instant};

use analysis::hir::{Facet, Site};
use analysis::{Database, Item};

use crate::Spec;
use doubt::Doubt;
use facts::{Steps, View};
use prove::{Goal, Prover};
use side::Side;
use symbol::{Place, Scope, Symbol, digest};
use term::{State, Term, What};
use witness::Search;
pub use witness::Witness;

/// How many steps the proof may take, and for how long it may go on.
pub const MAX_STEPS: usize = 5_000_000;
pub const MAX_TIME: Duration = Duration::from_secs(30);

/// A spec without errors.
#[derive(Clone, Copy)]
pub struct Version<'v> {
    pub db: &'v Database,
    pub item: Item,
    /// With the arguments that it is given. A parameter without one stands for every value.
    pub spec: &'v Spec,
}

#[derive(Clone, Copy, Default)]
pub struct Settings<'s> {
    /// Take it as given that both specs find the same header in each table.
    pub same_headers: bool,
    /// A filestore of the old spec, to make witnesses from. It is only read.
    pub example: Option<&'s Path>,
    /// A new path in a folder of its own, where another may be written, and a witness beside it.
    pub scratch: Option<&'s Path>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Fits,
    Breaks,
    Unknown,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Fits => "fits",
            Verdict::Breaks => "breaks",
            Verdict::Unknown => "unknown",
        }
    }
}

pub struct Reason {
    /// `Breaks` if a filestore has shown it, or else `Unknown`.
    pub verdict: Verdict,
    /// One printable line.
    pub message: String,
    /// From the root of the filestore, with `*` for what is computed.
    pub path: String,
    pub old: Site,
    pub new: Site,
    /// [`Settings::same_headers`] does away with it.
    pub is_about_header: bool,
}

pub struct Comparison {
    pub verdict: Verdict,
    pub reasons: Vec<Reason>,
    pub witness: Option<Witness>,
    /// The proof ran out of its budget, so reasons may be missing.
    pub is_cut: bool,
    /// How many steps the proof took.
    pub steps: usize,
    /// How the representation's type has changed, a line for each change.
    pub rep_changes: Vec<String>,
}

pub fn compare(old: Version, new: Version, settings: Settings) -> Comparison {
    let cursors = [old, new].map(|it| it.spec.cursor(""));
    let (deadline, steps) = (Instant::now() + MAX_TIME, &Steps::new(MAX_STEPS));
    let is_late = || Instant::now() >= deadline;
    let sides = |same_headers| {
        [
            Side::new(old.db, &cursors[0].program, same_headers, &is_late),
            Side::new(new.db, &cursors[1].program, same_headers, &is_late),
        ]
    };
    let [old_root, new_root] = cursors.each_ref().map(root);
    let prove = |sides: &[Side; 2]| {
        let mut prover = Prover::new(sides.each_ref(), steps, settings.same_headers);
        let old = vec![old_root.clone()];
        // A spec that a folder can fit is for folders.
        let mut states = [State::DIRECTORY, State::FILE].into_iter();
        let (side, place, known) = (&sides[0], Place::ROOT, &Default::default());
        let facts = |state| View { side, place, state, known, steps }.facts(&old);
        let state = states.find(|&state| facts(state).failure.is_none());
        let states = state.map_or(State::PRESENT.to_vec(), |it| vec![it]);
        let (new, known) = (vec![new_root.clone()], Default::default());
        (prover.entail(Goal { old, new, place: Place::ROOT, known, states }), state)
    };
    let mut both = sides(settings.same_headers);
    let (mut doubts, state) = prove(&both);
    if !settings.same_headers && doubts.len() > 1 && steps.left() > MAX_STEPS / 20 * 19 {
        // That a table's rows may differ is one reason, and not one for each expression that reads it.
        let relaxed = sides(true);
        let fewer = prove(&relaxed).0;
        if !fewer.is_empty() {
            (doubts, both) = (fewer, relaxed);
        }
    }
    let is_cut = steps.is_spent() || is_late();
    let more = &Steps::new(MAX_STEPS);
    let mut search = Search::new([old, new], both.each_ref(), more, (&old_root, state), settings);
    let noun = if state == Some(State::FILE) { "the file" } else { "the folder" };
    let mut reason = |doubt: &Doubt| Reason {
        verdict: if search.confirms(doubt, &doubts) { Verdict::Breaks } else { Verdict::Unknown },
        message: doubt.message(noun),
        path: doubt.path().0,
        old: doubt.old.unwrap_or(old_root.site),
        new: doubt.new,
        is_about_header: doubt.is_about_header,
    };
    // What a file holds is the quickest to show.
    let mut order: Vec<_> = doubts.iter().enumerate().collect();
    order.sort_by_key(|it| it.1.leads.iter().all(|lead| lead.contents.is_none()));
    let mut reasons: Vec<_> = order.into_iter().map(|(at, it)| (at, reason(it))).collect();
    reasons.sort_by_key(|it| it.0);
    let reasons: Vec<Reason> = reasons.into_iter().map(|it| it.1).collect();
    let witness = search.into_witness();
    let verdict = match witness {
        Some(_) => Verdict::Breaks,
        None if reasons.is_empty() && !is_cut => Verdict::Fits,
        None => Verdict::Unknown,
    };
    let (steps, rep_changes) = (MAX_STEPS - steps.left(), rep::changes(both.each_ref()));
    Comparison { verdict, reasons, witness, is_cut, steps, rep_changes }
}

/// Parameters of one name and type have one value in both specs.
fn root(cursor: &crate::Cursor) -> Term {
    let program = &cursor.program;
    let scope = program.parameters.iter().fold(Scope::default(), |scope, it| {
        let own = digest(("argument", &it.name, &it.ty));
        let given = cursor.place.env.get(it.binder, Facet::Value).cloned();
        let value = given.map_or(Symbol::Opaque(own), |value| Symbol::constant(value, own));
        scope.with(it.binder, Facet::Value, value)
    });
    Term::new(What::Node(program.root), scope, program.nodes[program.root].origin.site())
}
