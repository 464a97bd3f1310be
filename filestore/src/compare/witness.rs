//! The search for a filestore that validates against the old spec and not against the new.
//!
//! It starts from a few filestores of the old spec, and changes them where a doubt points. It may
//! guess freely, since only validation decides.

mod documents;
mod files;
mod model;
mod spell;
mod tree;
mod trial;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use analysis::hir::Site;
use bytes::Bytes;

use super::doubt::{Contents, Doubt, Frame, Lead, Move, Spelling};
use super::facts::Steps;
use super::side::Side;
use super::symbol::{Place, Scope};
use super::term::{State, Term, What};
use super::{Settings, Version};
use crate::program::{Kind, NodeId};
use crate::scaffold::folder::Folder;
use crate::scaffold::packed::Member;
use crate::scaffold::scaffold;
use crate::source::links::real;
use crate::{Error, ErrorKind, Report, Spec};
use model::Modeller;
use tree::Tree;
use trial::Trial;

/// For all doubts together.
const MAX_TIME: Duration = Duration::from_secs(20);
/// How many filestores are tried for one doubt, and how many contents for one file.
const MAX_TRIALS: usize = 300;
const MAX_CONTENTS: usize = 30;
/// How deep a full filestore has what is optional.
const FULLNESS: usize = 5;

/// A path, and the nodes that may read it.
type Suspect = (Vec<Bytes>, Vec<(NodeId, Scope)>);

pub struct Witness {
    tree: Tree,
    /// What the new spec has against it, with the path from its root.
    pub error: Error,
}

impl Witness {
    /// Into a new or empty folder; or to a new path, if it is one file. It is then validated there.
    pub fn write(&self, path: &Path, [old, new]: [&Spec; 2]) -> Result<(), String> {
        let mut folder = Folder::claim(path, self.tree.state() == State::FILE)?;
        for (path, member) in self.tree.members(&folder.root.clone()) {
            match member {
                Member::Directory => _ = folder.directory(&path),
                Member::Link(target) => _ = folder.link(&path, &target),
                Member::File(bytes) if folder.empty_file(&path) => folder.fill(&path, Ok(bytes)),
                Member::File(_) => {}
            }
        }
        let [old, new] = [old, new].map(|it| it.cursor(&folder.root).validate().is_valid());
        let failure = folder.failures.first().cloned().unwrap_or_else(|| {
            "it depends on where it lies, or on names that this disk does not keep apart".into()
        });
        if old && !new {
            return Ok(());
        }
        folder.clear();
        Err(format!("the witness does not hold in {}: {failure}", path.display()))
    }
}

/// A filestore of the old spec.
#[derive(Clone)]
struct Base {
    tree: Tree,
    /// For what is added to it.
    fullness: usize,
    /// What the new spec has against it as it is.
    errors: Vec<Error>,
}

pub struct Search<'s> {
    versions: [Version<'s>; 2],
    sides: [&'s Side<'s>; 2],
    modeller: Modeller<'s>,
    old: &'s Term,
    state: Option<State>,
    settings: Settings<'s>,
    root: PathBuf,
    /// The plainest first. Each is made when those before it have not done.
    bases: Vec<Option<Base>>,
    /// Where any error is that of the doubt at hand, since there is no other there.
    territory: Option<PathBuf>,
    deadline: Instant,
    /// That for the doubt at hand.
    turn: Instant,
    trials: usize,
    witness: Option<Witness>,
}

fn errors(report: Report) -> Vec<Error> {
    report.groups.into_iter().flat_map(|group| group.first).collect()
}

impl<'s> Search<'s> {
    pub fn new(
        versions: [Version<'s>; 2],
        sides: [&'s Side<'s>; 2],
        steps: &'s Steps,
        (old, state): (&'s Term, Option<State>),
        settings: Settings<'s>,
    ) -> Search<'s> {
        let (modeller, deadline) = (Modeller::new(sides, steps), Instant::now() + MAX_TIME);
        let root = real(&std::env::temp_dir()).join("witness");
        let (bases, territory, trials, witness) = Default::default();
        Search {
            versions,
            sides,
            modeller,
            old,
            state,
            settings,
            root,
            bases,
            territory,
            deadline,
            turn: deadline,
            trials,
            witness,
        }
    }

    pub fn into_witness(self) -> Option<Witness> {
        self.witness
    }

    fn is_spent(&self) -> bool {
        self.trials >= MAX_TRIALS || Instant::now() >= self.turn
    }

    /// Whether a filestore shows that the doubt is a break.
    pub fn confirms(&mut self, doubt: &Doubt, all: &[Doubt]) -> bool {
        // One doubt does not take the time of all.
        let left = self.deadline.saturating_duration_since(Instant::now());
        self.turn = Instant::now() + if all.len() > 1 { left / 2 } else { left };
        let own = doubt.path().0;
        let is_near = |it: &&Doubt| Path::new(&it.path().0).starts_with(&own);
        self.territory = (all.iter().filter(is_near).count() == 1).then(|| self.root.join(&own));
        (0..4).any(|index| {
            self.trials = 0;
            let base = self.base(index);
            base.is_some_and(|base| doubt.leads.iter().any(|lead| self.follow(&base, doubt, lead)))
        })
    }

    fn base(&mut self, index: usize) -> Option<Base> {
        if index == self.bases.len() && !self.is_spent() {
            let (old, state) = (self.versions[0], self.state?);
            let fullness = if index == 2 { FULLNESS } else { 0 };
            let tree = match index {
                0 | 2 => {
                    let terms = std::slice::from_ref(self.old);
                    Some(self.modeller.model(terms, Place::ROOT, state, fullness))
                }
                1 => self.settings.example.and_then(Tree::read),
                _ => (self.settings.scratch)
                    .filter(|path| scaffold(old.db, old.item, old.spec, path).is_ok())
                    .and_then(Tree::read),
            };
            let base = tree.and_then(|tree| self.mended(tree)).map(|(tree, trial)| Base {
                tree,
                fullness,
                errors: errors(trial.validate(self.versions[1].spec)),
            });
            self.bases.push(base);
            self.trials = 0;
        }
        self.bases.get(index)?.clone()
    }

    fn try_old(&mut self, tree: &Tree) -> (Trial, Report) {
        self.trials += 1;
        let trial = Trial::new(tree, &self.root);
        let report = trial.validate(self.versions[0].spec);
        (trial, report)
    }

    /// Gives files other contents, or takes entries away, until the old spec has nothing against it.
    fn mended(&mut self, mut tree: Tree) -> Option<(Tree, Trial)> {
        let (mut trial, mut report) = self.try_old(&tree);
        while let Some(error) = report.groups.first().map(|it| &it.first[0]) {
            let path = trial.names(&error.path)?;
            let literals = files::literals(self.sides[0], error.site);
            let mut trees = self.with_contents(&tree, &path, &[], &Contents::default(), &literals);
            let removed = (1..=path.len())
                .rev()
                .map(|length| tree.with(&path[..length], |it| *it = Tree::Absent));
            trees.extend(removed);
            (tree, (trial, report)) = trees.into_iter().find_map(|tree| {
                let outcome = (!self.is_spent()).then(|| self.try_old(&tree))?;
                (outcome.1.error_count() < report.error_count()).then_some((tree, outcome))
            })?;
        }
        report.is_complete.then_some((tree, trial))
    }

    fn with_contents(
        &self,
        tree: &Tree,
        path: &[Bytes],
        readers: &[(NodeId, Scope)],
        wanted: &Contents,
        literals: &[serde_json::Value],
    ) -> Vec<Tree> {
        let Some(Tree::File(existing)) =
            tree.clone().at(path).filter(|_| !self.is_spent()).map(|it| it.core().clone())
        else {
            return Vec::new();
        };
        let all = files::candidates(self.sides, readers, &existing, wanted, literals);
        let all = all.take_while(|_| !self.is_spent()).take(MAX_CONTENTS);
        all.map(|bytes| tree.with(path, |it| *it.core() = Tree::File(bytes))).collect()
    }

    /// Whether the old spec accepts it, and the new one finds what the doubt is about.
    fn shows(&mut self, tree: &Tree, base: &Base, doubt: &Doubt) -> bool {
        let outcome = (!self.is_spent()).then(|| self.try_old(tree));
        let Some((trial, _)) = outcome.filter(|it| it.1.is_valid() && it.1.is_complete) else {
            return false;
        };
        let mut errors = errors(trial.validate(self.versions[1].spec));
        errors.retain(|it| it.kind != ErrorKind::Limit);
        let is_fresh = |error: &&Error| {
            !base.errors.iter().any(|it| it.site == error.site && it.path == error.path)
        };
        let is_own = |it: &&Error| {
            it.site == doubt.new
                || self.territory.as_ref().is_some_and(|own| it.path.starts_with(own))
        };
        let shown = errors.iter().find(is_own).or_else(|| errors.iter().find(is_fresh));
        if let Some(error) = shown.or(errors.first()).filter(|_| self.witness.is_none()) {
            let path = error.path.strip_prefix(&self.root).unwrap_or(&error.path).to_owned();
            let witness = Witness { tree: tree.clone(), error: Error { path, ..error.clone() } };
            // An expression may see what only a disk has, such as a directory's size.
            let on_disk = self.settings.scratch.map(|it| it.with_extension("witness"));
            if on_disk
                .is_some_and(|it| witness.write(&it, self.versions.map(|it| it.spec)).is_err())
            {
                return false;
            }
            self.witness = Some(witness);
        }
        shown.is_some()
    }

    fn follow(&mut self, base: &Base, doubt: &Doubt, lead: &Lead) -> bool {
        let renamed = self.renamings(lead, doubt.new);
        std::iter::once(lead).chain(&renamed).any(|lead| self.follow_as_named(base, doubt, lead))
    }

    /// With the names that guards mention in the place of an example.
    fn renamings(&self, lead: &Lead, new: Site) -> Vec<Lead> {
        let is_example = |it: &Frame| matches!(it.step, Move::Name { is_example: true, .. });
        let Some(at) = lead.frames.iter().position(is_example) else { return Vec::new() };
        let [old_side, new_side] = self.sides;
        let guards = lead.frames[at].old.iter().flat_map(|term| match &term.what {
            What::Reached(search, _) => old_side.kind(search.list).codes(),
            _ => Vec::new(),
        });
        let literals = guards.flat_map(|code| files::literals(old_side, code.site));
        let rename = |literal: serde_json::Value| {
            let name = literal
                .as_str()
                .filter(|it| !matches!(*it, "" | "." | "..") && !it.contains(['/', '\\', '\0']))?;
            let (mut lead, name) = (lead.clone(), Bytes::from(name.to_owned()));
            lead.frames[at].step =
                Move::Name { name, is_example: false, spelling: Spelling::Ignored };
            Some(lead)
        };
        literals.chain(files::literals(new_side, new)).filter_map(rename).collect()
    }

    fn follow_as_named(&mut self, base: &Base, doubt: &Doubt, lead: &Lead) -> bool {
        if self.is_spent() {
            return false;
        }
        let frames: Vec<&Frame> = lead.frames.iter().rev().collect();
        self.starts(base, &frames).into_iter().any(|(start, first)| {
            let mut tree = base.tree.clone();
            let below = tree
                .at(&start)
                .and_then(|it| self.modeller.impose(it, &frames[first..], base.fullness));
            below.is_some_and(|below| self.vary(tree, &[start, below].concat(), base, doubt, lead))
        })
    }

    /// Where the frames from some index on apply: at the root, unless a path on the way is computed.
    fn starts(&self, base: &Base, frames: &[&Frame]) -> Vec<(Vec<Bytes>, usize)> {
        let is_named = |it: &&Frame| matches!(it.step, Move::Name { is_example: true, .. });
        let computed = frames.iter().rposition(|it| matches!(it.step, Move::Computed));
        let mut starts = Vec::from_iter(computed.is_none().then(|| (Vec::new(), 0)));
        // A name of the filestore's own is likelier to meet the old spec's conditions than an example.
        if let Some(first) = computed.max(frames.iter().rposition(is_named)) {
            let trial = Trial::new(&base.tree, &self.root);
            for (index, frame) in frames.iter().enumerate().skip(first).take(2) {
                let found = trial.find(self.versions[0].spec, &self.nodes(frame));
                starts.extend(found.into_iter().take(3).map(|path| (path, index)));
            }
        }
        starts
    }

    /// Those of the old spec that read a frame's entry.
    fn nodes(&self, frame: &Frame) -> Vec<NodeId> {
        let node = |term: &Term| match &term.what {
            What::Node(id) => Some(*id),
            What::Reached(search, _) | What::Matched { search, .. } => {
                self.sides[0].kind(search.list).children().next().map(|it| it.0)
            }
            _ => None,
        };
        frame.old.iter().filter_map(node).collect()
    }

    /// `path` leads to the entry that the doubt is about.
    fn vary(
        &mut self,
        tree: Tree,
        path: &[Bytes],
        base: &Base,
        doubt: &Doubt,
        lead: &Lead,
    ) -> bool {
        if self.shows(&tree, base, doubt) {
            return true;
        }
        if self.is_spent() {
            return false;
        }
        let [old, new] = self.sides;
        let mut literals = files::literals(new, doubt.new);
        literals.extend(doubt.old.iter().flat_map(|site| files::literals(old, *site)));
        if let (Some(wanted), Some(frame)) = (&lead.contents, lead.frames.first()) {
            let readers = self.modeller.facts(&frame.old, frame.place, frame.state).contents;
            let trees = self.with_contents(&tree, path, &readers, wanted, &literals);
            return trees.iter().any(|tree| self.shows(tree, base, doubt));
        }
        let looped = tree.with(path, |it| *it = Tree::Loop);
        if !path.is_empty() && self.shows(&looped, base, doubt) {
            return true;
        }
        if self.is_spent() {
            return false;
        }
        let filled = lead
            .frames
            .first()
            .map(|it| self.modeller.model(&it.old, it.place, it.state, FULLNESS));
        if filled.is_some_and(|filled| self.shows(&tree.with(path, |it| *it = filled), base, doubt))
        {
            return true;
        }
        let Some((tree, trial)) = self.mended(tree) else { return false };
        self.shows(&tree, base, doubt)
            || self.suspects(&tree, &trial, path, doubt.new).into_iter().any(|(path, readers)| {
                let mut trees =
                    self.with_contents(&tree, &path, &readers, &Contents::default(), &literals);
                trees.extend((!path.is_empty()).then(|| tree.with(&path, |it| *it = Tree::Absent)));
                trees.iter().any(|tree| self.shows(tree, base, doubt))
            })
    }

    /// The entries that an expression may depend on, those under its own `where` first; each with
    /// what reads it in the old spec.
    fn suspects(&self, tree: &Tree, trial: &Trial, around: &[Bytes], site: Site) -> Vec<Suspect> {
        let [old, new] = self.sides;
        let is_own = |id: &NodeId| matches!(new.kind(*id), Kind::Where { check, .. } if check.condition.site == site);
        let own: Vec<NodeId> = (0..new.program.nodes.len()).filter(is_own).collect();
        let mut paths = trial.find(self.versions[1].spec, &own);
        let mut others = tree.paths();
        others.retain(|it| !paths.contains(it));
        others.sort_by_key(|it| !it.starts_with(around));
        paths.extend(others);
        let is_reader = |id: &NodeId| matches!(old.kind(*id), Kind::Contents(_));
        let readers = (0..old.program.nodes.len()).filter(is_reader).take(MAX_CONTENTS);
        let readers = readers.take_while(|_| !self.is_spent());
        let readers: Vec<_> =
            readers.map(|id| (id, trial.find(self.versions[0].spec, &[id]))).collect();
        let with_readers = |path: Vec<Bytes>| {
            let own = readers.iter().filter(|it| it.1.contains(&path));
            let own = own.map(|it| (it.0, Scope::default())).collect();
            (path, own)
        };
        paths.into_iter().take(MAX_CONTENTS).map(with_readers).collect()
    }
}
