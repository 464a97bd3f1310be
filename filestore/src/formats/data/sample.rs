//! A small value of a data type, for `scaffold`.

use analysis::hir::Facet;
use syntax::with_stack;

use super::check::{Checker, Notation};
use super::hints::Hints;
use crate::eval::{Block, Env, Map, Val, Verdict};
use crate::formats::{Context, Wish};
use crate::program::data::{Data, DataId, RecordType};
use crate::value::{Misfit, Value};

/// How many values one sample may try.
const MAX_STEPS: usize = 20_000;
/// How many of a type's values are tried against a condition.
const MAX_CANDIDATES: usize = 48;

struct Sampler<'s> {
    cx: Context<'s>,
    wish: &'s Wish<'s>,
    /// The named types around the current one.
    open: Vec<DataId>,
    /// What the conditions around the current type mention.
    hints: Hints,
    steps: usize,
}

/// If it is to be filled, its lists have an item and its options a value. Where no value that it
/// tries meets a condition, it gives one that does not, and reading it back reports that.
pub fn sample(cx: Context, id: DataId, wish: &Wish) -> Result<Value, Misfit> {
    let mut sampler = Sampler { cx, wish, open: Vec::new(), hints: Hints::default(), steps: 0 };
    let value = sampler.values(id, cx.env, 1).pop();
    Ok(Value::of(&value.unwrap_or_else(|| Checker::new(cx, Notation::Json).default(id))))
}

impl Sampler<'_> {
    /// Up to `wanted` values that meet the type's conditions, the best first.
    fn values(&mut self, id: DataId, env: &Env, wanted: usize) -> Vec<Val> {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            return Vec::new();
        }
        let mut values = with_stack(|| self.candidates(id, env, wanted));
        values.truncate(wanted);
        values
    }

    fn candidates(&mut self, id: DataId, env: &Env, wanted: usize) -> Vec<Val> {
        let (program, is_filled) = (self.cx.program, self.wish.is_filled());
        let by_filling = |filled: Vec<Val>, empty: Val| -> Vec<Val> {
            let [first, second] =
                if is_filled { [filled, vec![empty]] } else { [vec![empty], filled] };
            first.into_iter().chain(second).collect()
        };
        let needs_filled = is_filled || wanted > 1;
        match &program.data[id].kind {
            Data::Unknown => Vec::new(),
            Data::Any => vec![Val::Unit],
            Data::Bool => vec![Val::Bool(false), Val::Bool(true)],
            Data::OneOf(words) => words.iter().map(|it| Val::string(it.to_string())).collect(),
            Data::Int => {
                let plain = [i64::from(is_filled), i64::from(!is_filled)];
                plain.into_iter().chain(self.hints.ints()).map(Val::Int).collect()
            }
            Data::Float => {
                let plain = [f64::from(is_filled), f64::from(!is_filled), 0.5];
                plain.into_iter().chain(self.hints.floats()).map(Val::Float).collect()
            }
            Data::String => {
                let others = if wanted > 1 { self.hints.texts() } else { Vec::new() };
                let first = self.wish.word().unwrap_or_default();
                std::iter::once(first).chain(others).map(Val::string).collect()
            }
            Data::Option(inner) => {
                let some = if needs_filled { self.values(*inner, env, wanted) } else { Vec::new() };
                by_filling(
                    some.into_iter().map(|it| Val::option(Some(it))).collect(),
                    Val::option(None),
                )
            }
            Data::List(item) => {
                let items =
                    if needs_filled { self.values(*item, env, wanted.min(8)) } else { Vec::new() };
                let lengths =
                    (1..=items.len().min(8)).map(|length| Val::list(items[..length].to_vec()));
                let repeats = items
                    .first()
                    .into_iter()
                    .flat_map(|it| (2..=4).map(|n| Val::list(vec![it.clone(); n])));
                by_filling(lengths.chain(repeats).collect(), Val::list([]))
            }
            Data::Map(item) => {
                let keys = [b"key".to_vec()].into_iter().chain(self.hints.words());
                let item = if needs_filled { self.values(*item, env, 1).pop() } else { None };
                let maps = keys.filter_map(|key| {
                    Some(Val::Map(Map::of_strings([(key.into(), item.clone()?)])))
                });
                by_filling(maps.collect(), Val::Map(Map::of_strings([])))
            }
            Data::Record(record) => self.records(record, env, wanted),
            Data::Unique { inner, .. } => self.values(*inner, env, wanted),
            Data::Variants { variants, .. } => {
                let mut all = Vec::new();
                for (name, inner) in variants {
                    let arguments =
                        if all.len() < wanted { self.values(*inner, env, wanted) } else { break };
                    all.extend(
                        arguments
                            .into_iter()
                            .map(|it| Val::Variant(name.clone(), Some(Block::of([it])))),
                    );
                }
                all
            }
            Data::Named { body, .. } if self.open.contains(body) => Vec::new(),
            Data::Named { arguments, body, .. } => {
                let Ok(env) = self.cx.evaluator.enter(arguments, env) else { return Vec::new() };
                self.open.push(*body);
                let values = self.values(*body, &env, wanted);
                self.open.pop();
                values
            }
            Data::Checked { variable, inner, check } => {
                let known = self.hints.clone();
                self.hints.add(self.cx.evaluator, check.condition, env);
                self.wish
                    .choice(check.condition.site)
                    .into_iter()
                    .for_each(|it| self.hints.add_text(it));
                let mut values = self.values(*inner, env, MAX_CANDIDATES);
                self.hints = known;
                let fails = |value: &Val| {
                    let env = env.with(variable.binder, Facet::Value, value.clone());
                    matches!(self.cx.evaluator.check(check, &env), Verdict::Fails(_))
                };
                let (bad, good): (Vec<_>, Vec<_>) = values.drain(..).partition(fails);
                if good.is_empty() && check.is_warning { bad } else { good }
            }
        }
    }

    /// The first has each field's best value. Each of the others differs from it in one field.
    fn records(&mut self, record: &RecordType, env: &Env, wanted: usize) -> Vec<Val> {
        let Some((best, others)) = self.record(record, env, None, wanted) else {
            return Vec::new();
        };
        let mut records = vec![best];
        for rank in 0..wanted {
            for (index, value) in
                others.iter().enumerate().filter_map(|(at, it)| Some((at, it.get(rank)?)))
            {
                if records.len() == wanted {
                    return records;
                }
                records.extend(self.record(record, env, Some((index, value)), 1).map(|it| it.0));
            }
        }
        records
    }

    /// A record that has one field as `given`, and each field's other values.
    fn record(
        &mut self,
        record: &RecordType,
        env: &Env,
        given: Option<(usize, &Val)>,
        wanted: usize,
    ) -> Option<(Val, Vec<Vec<Val>>)> {
        let (mut env, mut values, mut others) = (env.clone(), Vec::new(), Vec::new());
        for (index, field) in record.fields.iter().enumerate() {
            let mut all = match given {
                Some((at, value)) if at == index => vec![value.clone()],
                _ => self.values(field.data, &env, wanted),
            };
            let best = (!all.is_empty()).then(|| all.remove(0))?;
            if let Some(variable) = field.variable {
                env = env.with(variable.binder, Facet::Value, best.clone());
            }
            values.push(best);
            others.push(all);
        }
        Some((Val::Record(record.names.clone(), values.into_iter().collect()), others))
    }
}
