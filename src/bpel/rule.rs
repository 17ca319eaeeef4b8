//! A designer's own rule about which activities happen, and in which order. One has happened once it has completed.

use super::Process;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub name: String,
    /// Whose activities the plain names are. Another's are written `Process.activity`.
    pub process: Option<String>,
    pub demand: Demand<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Demand<A> {
    /// Each time that the first happens, one of the others follows before the instance ends.
    Response {
        after: A,
        then: Vec<A>,
    },
    /// Whenever the first happens, all of the others have.
    Precedence {
        before: A,
        requires: Vec<A>,
    },
    Once(A),
    /// At most one of them happens.
    Exclusive(Vec<A>),
}

/// The activities of one name in one of some processes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Watched {
    pub member: usize,
    pub name: String,
}

impl<A> Demand<A> {
    /// The one that sets the rule off comes first.
    pub fn activities(&self) -> Vec<&A> {
        match self {
            Demand::Response { after: first, then: others }
            | Demand::Precedence { before: first, requires: others } => std::iter::once(first).chain(others).collect(),
            Demand::Once(only) => vec![only],
            Demand::Exclusive(all) => all.iter().collect(),
        }
    }

    pub fn map<B>(&self, convert: impl Fn(&A) -> Option<B>) -> Option<Demand<B>> {
        let all = |activities: &[A]| activities.iter().map(&convert).collect::<Option<_>>();
        Some(match self {
            Demand::Response { after, then } => Demand::Response { after: convert(after)?, then: all(then)? },
            Demand::Precedence { before, requires } => {
                Demand::Precedence { before: convert(before)?, requires: all(requires)? }
            }
            Demand::Once(only) => Demand::Once(convert(only)?),
            Demand::Exclusive(activities) => Demand::Exclusive(all(activities)?),
        })
    }
}

impl Process {
    pub fn activity_names(&self) -> impl Iterator<Item = &str> {
        self.root.all_activities().into_iter().filter_map(|activity| activity.name.as_deref())
    }
}

impl Rule {
    /// An activity's name may hold a dot, so the rule's own process is asked first.
    pub fn find(&self, written: &str, processes: &[&Process]) -> Option<Watched> {
        let within = |(member, process): (usize, &&Process), name: &str| {
            process.activity_names().any(|known| known == name).then(|| Watched { member, name: name.to_owned() })
        };
        let all = || processes.iter().enumerate();
        let mut own = all().filter(|(_, process)| Some(&process.name) == self.process.as_ref());
        own.find_map(|process| within(process, written)).or_else(|| {
            all().find_map(|process| within(process, written.strip_prefix(&process.1.name)?.strip_prefix('.')?))
        })
    }

    /// As [`Self::find`], but the process may lack the activity, which then never happens. Another version of it has one.
    fn locate(&self, written: &str, processes: &[&Process]) -> Option<Watched> {
        let within = |(member, process): (usize, &&Process)| {
            let plain = (Some(&process.name) == self.process.as_ref() && !written.contains('.')).then_some(written);
            let name = plain.or_else(|| written.strip_prefix(&process.name)?.strip_prefix('.'))?;
            Some(Watched { member, name: name.to_owned() })
        };
        self.find(written, processes).or_else(|| processes.iter().enumerate().find_map(within))
    }

    /// `None` unless all its processes are among these.
    pub fn resolve(&self, processes: &[&Process]) -> Option<Demand<Watched>> {
        self.demand.map(|written| self.locate(written, processes))
    }

    /// Whether the report of that process says what has become of the rule.
    pub fn belongs_to(&self, process: &Process) -> bool {
        self.process.as_ref().map_or_else(
            || self.locate(self.demand.activities()[0], &[process]).is_some(),
            |name| *name == process.name,
        )
    }
}
