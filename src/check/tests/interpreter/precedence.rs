//! Control dependencies: what must end before something else begins, by the text of the process (12.5.2.1).

use rustc_hash::{FxHashMap, FxHashSet};

use crate::bpel::{Activity, ActivityKind, LinkId, Process};

/// Each names an activity by the offset of its start tag.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Moment {
    Start(usize),
    End(usize),
}

#[derive(Default)]
pub struct Precedence {
    /// The moments that come directly before each.
    before: FxHashMap<Moment, Vec<Moment>>,
    /// For each link, those that are determined before its source ends.
    pub links_before: FxHashMap<LinkId, Vec<LinkId>>,
}

fn start(activity: &Activity) -> Moment {
    Moment::Start(activity.span.start)
}

fn end(activity: &Activity) -> Moment {
    Moment::End(activity.span.start)
}

fn scopes_in(activity: &Activity) -> Vec<&Activity> {
    let own = activity.as_scope().map(|_| activity);
    own.into_iter().chain(activity.nested().into_iter().flat_map(scopes_in)).collect()
}

impl Precedence {
    pub fn of(process: &Process) -> Precedence {
        let (mut precedence, activities) = (Precedence::default(), process.root.all_activities());
        let mut order = |earlier, later| precedence.before.entry(later).or_default().push(earlier);
        for activity in &activities {
            order(start(activity), end(activity));
            for nested in activity.nested() {
                order(start(activity), start(nested));
                order(end(nested), end(activity));
            }
            if let ActivityKind::Sequence(members) = &activity.kind {
                members.windows(2).for_each(|pair| order(end(&pair[0]), start(&pair[1])));
            }
            for source in &activity.sources {
                let target = activities.iter().find(|target| target.targets.contains(&source.link));
                order(end(activity), start(target.unwrap()));
            }
        }
        for activity in activities.iter().filter(|activity| !activity.sources.is_empty()) {
            let past = precedence.past(end(activity));
            let earlier = activities.iter().filter(|other| past.contains(&start(other)));
            let links: Vec<LinkId> = earlier.flat_map(|other| &other.targets).copied().collect();
            precedence.links_before.extend(activity.sources.iter().map(|source| (source.link, links.clone())));
        }
        precedence
    }

    fn past(&self, moment: Moment) -> FxHashSet<Moment> {
        let (mut past, mut pending) = (FxHashSet::default(), vec![moment]);
        while let Some(moment) = pending.pop() {
            pending.extend(self.before.get(&moment).into_iter().flatten().filter(|earlier| past.insert(**earlier)));
        }
        past
    }

    /// Whether the later scope, or one in it, depends on the earlier or on one in that.
    pub fn orders(&self, earlier: &Activity, later: &Activity) -> bool {
        let pasts = scopes_in(later).into_iter().map(|scope| self.past(start(scope)));
        earlier.span != later.span
            && pasts.into_iter().any(|past| scopes_in(earlier).into_iter().any(|scope| past.contains(&end(scope))))
    }
}
