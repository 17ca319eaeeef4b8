//! Shows that a set is stubborn from the other side: by following all that the outsiders can do.
//!
//! Beside a long thread there is often only a short one, such as an event handler. Blocking each threat would go
//! through the whole of the long thread in every configuration, while the short one's future is quickly seen.

use super::marks::Marks;
use super::overlap::Overlap;
use super::standing::Standing;
use crate::net::TransitionId;
use crate::net::firing::{Machine, Program, Usage};

pub struct Outlook {
    overlap: Overlap,
    reached: Marks,
    /// The patterns that may get an atom.
    supplied: Marks,
    open: Vec<TransitionId>,
}

impl Outlook {
    pub fn new(program: &Program) -> Self {
        Outlook {
            overlap: Overlap::new(&[Usage::Takes, Usage::Reads]),
            reached: Marks::new(program.transition_count()),
            supplied: Marks::new(program.pattern_count()),
            open: Vec::new(),
        }
    }

    /// Whether no threat can fire before a member does. False too if that takes more than `budget` steps to tell.
    pub fn is_clear(
        &mut self,
        program: &Program,
        machine: &mut Machine,
        standing: &Standing,
        mut budget: usize,
    ) -> bool {
        let Outlook { overlap, reached, supplied, open } = self;
        reached.clear();
        supplied.clear();
        open.clear();
        open.extend(standing.outsiders().filter(|outsider| reached.insert(outsider.0)));
        let mut next = 0;
        while let Some(&transition) = open.get(next) {
            next += 1;
            if standing.fears(program, transition) {
                return false;
            }
            for &(output, _) in program.usages(transition).iter().filter(|(_, usage)| *usage == Usage::Produces) {
                for &input in overlap.of(program, output) {
                    if !supplied.insert(input) {
                        continue;
                    }
                    let users = [Usage::Takes, Usage::Reads].map(|usage| program.users(input, usage));
                    let Some(left) = budget.checked_sub(users[0].len() + users[1].len()) else { return false };
                    budget = left;
                    if standing.open_inputs.contains(input) {
                        return false;
                    }
                    for &user in users.into_iter().flatten() {
                        let is_out = reached.contains(user.0) || standing.is_held(user);
                        let mut needs = program.needs(user).iter().filter(|need| !supplied.contains(need.pattern));
                        if !is_out && !needs.any(|&need| machine.lacks(user, need)) {
                            reached.insert(user.0);
                            open.push(user);
                        }
                    }
                }
            }
        }
        true
    }
}
