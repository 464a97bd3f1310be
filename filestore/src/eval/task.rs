//! Prelude functions that call a function back, as steps that the machine drives.

use std::collections::VecDeque;
use std::mem::take;

use super::{Meter, Val};
use crate::fault::Outcome;

pub struct Task {
    pub function: Val,
    state: State,
}

pub enum Request {
    /// Call the task's function with these arguments, and come back with the result.
    Call(Vec<Val>),
    Done(Val),
}

/// The arguments for an input, given its index or the value so far.
pub type Arguments = fn(Val, &Val) -> Outcome<Vec<Val>>;
/// The task's value, from its inputs and the results so far.
pub type Finish = fn(&mut Meter, Vec<Val>, Vec<Val>) -> Outcome<Val>;
/// Whether a result makes the remaining calls needless.
pub type Stop = fn(&Val) -> Outcome<bool>;

enum State {
    Each { inputs: Vec<Val>, results: Vec<Val>, arguments: Arguments, stop: Stop, finish: Finish },
    Fold { inputs: std::vec::IntoIter<Val>, initial: Val, arguments: Arguments },
    Sort(Merge),
}

pub const ALONE: Arguments = |_, input| Ok(vec![input.clone()]);
/// After the index, or after the value so far.
pub const SECOND: Arguments = |first, input| Ok(vec![first, input.clone()]);
pub const UNPAIRED: Arguments = |_, input| input.as_pair().map(|(a, b)| vec![a.clone(), b.clone()]);

impl Task {
    /// Calls `function` for each input.
    pub fn each(function: &Val, inputs: Vec<Val>, arguments: Arguments, finish: Finish) -> Task {
        Task::until(function, inputs, arguments, |_| Ok(false), finish)
    }

    pub fn until(
        function: &Val,
        inputs: Vec<Val>,
        arguments: Arguments,
        stop: Stop,
        finish: Finish,
    ) -> Task {
        let state = State::Each { inputs, results: Vec::new(), arguments, stop, finish };
        Task { function: function.clone(), state }
    }

    pub fn fold(function: &Val, initial: &Val, inputs: Vec<Val>, arguments: Arguments) -> Task {
        let state = State::Fold { inputs: inputs.into_iter(), initial: initial.clone(), arguments };
        Task { function: function.clone(), state }
    }

    pub fn fold_right(function: &Val, initial: &Val, mut inputs: Vec<Val>) -> Task {
        inputs.reverse();
        Task::fold(function, initial, inputs, |so_far, input| Ok(vec![input.clone(), so_far]))
    }

    pub fn sort(function: &Val, inputs: Vec<Val>, drops_equal: bool) -> Task {
        let waiting = inputs.into_iter().map(|input| Run::from([input])).collect();
        let state = State::Sort(Merge { waiting, drops_equal, ..Merge::default() });
        Task { function: function.clone(), state }
    }

    /// `result` is that of the last call, if there was one.
    pub fn advance(&mut self, meter: &mut Meter, result: Option<Val>) -> Outcome<Request> {
        match &mut self.state {
            State::Each { inputs, results, arguments, stop, finish } => {
                let is_decided = result.as_ref().map_or(Ok(false), *stop)?;
                results.extend(result);
                match inputs.get(results.len()).filter(|_| !is_decided) {
                    Some(input) => arguments(Val::count(results.len()), input).map(Request::Call),
                    None => finish(meter, take(inputs), take(results)).map(Request::Done),
                }
            }
            State::Fold { inputs, initial, arguments } => {
                let so_far = result.unwrap_or_else(|| take(initial));
                match inputs.next() {
                    Some(input) => arguments(so_far, &input).map(Request::Call),
                    None => Ok(Request::Done(so_far)),
                }
            }
            State::Sort(merge) => Ok(merge.advance(result.map(|it| it.as_int()).transpose()?)),
        }
    }
}

type Run = VecDeque<Val>;

/// A stable merge sort. Each pass merges neighbouring runs from `waiting` into `merged`.
#[derive(Default)]
struct Merge {
    waiting: VecDeque<Run>,
    merged: VecDeque<Run>,
    left: Run,
    right: Run,
    output: Run,
    drops_equal: bool,
}

impl Merge {
    fn advance(&mut self, order: Option<i64>) -> Request {
        match order {
            Some(0) if self.drops_equal => drop(self.right.pop_front()),
            Some(..=0) => self.output.extend(self.left.pop_front()),
            Some(_) => self.output.extend(self.right.pop_front()),
            None => {}
        }
        loop {
            if let (Some(left), Some(right)) = (self.left.front(), self.right.front()) {
                return Request::Call(vec![left.clone(), right.clone()]);
            }
            self.output.extend(self.left.drain(..).chain(self.right.drain(..)));
            self.merged.extend(Some(take(&mut self.output)).filter(|run| !run.is_empty()));
            if self.waiting.is_empty() {
                if self.merged.len() <= 1 {
                    return Request::Done(Val::list(self.merged.pop_front().unwrap_or_default()));
                }
                self.waiting = take(&mut self.merged);
            }
            self.left = self.waiting.pop_front().unwrap_or_default();
            self.right = self.waiting.pop_front().unwrap_or_default();
        }
    }
}
