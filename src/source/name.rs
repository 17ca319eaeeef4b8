/// An XML name with its prefix resolved. No namespace is the empty string.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct QName {
    pub namespace: String,
    pub local: String,
}

impl QName {
    pub fn new(namespace: &str, local: &str) -> Self {
        QName { namespace: namespace.to_owned(), local: local.to_owned() }
    }

    /// Stands for the names with that local part in every namespace.
    pub fn in_any_namespace(local: &str) -> Self {
        QName::new("*", local)
    }

    pub fn has_any_namespace(&self) -> bool {
        self.namespace == "*"
    }

    pub fn matches(&self, other: &QName) -> bool {
        self.local == other.local
            && (self.namespace == other.namespace || self.has_any_namespace() || other.has_any_namespace())
    }
}

pub fn is_name_start(c: char) -> bool {
    c.is_ascii_alphabetic()
        || matches!(c, '_' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}'
            | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
            | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

pub fn is_name_char(c: char) -> bool {
    is_name_start(c) || matches!(c, '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// Whether it is an XML name without a colon.
pub fn is_name(text: &str) -> bool {
    text.starts_with(is_name_start) && text.chars().all(is_name_char)
}

pub fn is_qualified_name(text: &str) -> bool {
    text.split_once(':').map_or_else(|| is_name(text), |(prefix, local)| is_name(prefix) && is_name(local))
}

/// The candidate that `name` is most likely a misspelling of. The order of the candidates does not matter.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Both bounds keep a file with thousands of unknown names from taking quadratic time.
    const MOST_CANDIDATES: usize = 300;
    const LONGEST_NAME: usize = 100;
    let candidates: Vec<&str> = candidates.into_iter().take(MOST_CANDIDATES + 1).collect();
    if candidates.len() > MOST_CANDIDATES || name.len() > LONGEST_NAME {
        return None;
    }
    let allowed = (name.chars().count() / 4).min(2);
    let wanted = name.to_lowercase();
    let letters =
        |text: &str| text.bytes().filter(u8::is_ascii).fold(0u128, |set, byte| set | 1 << byte.to_ascii_lowercase());
    let own_letters = letters(name);
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= 3 * allowed)
        // An edit changes at most two letters, and this test is far cheaper than the distance.
        .filter(|candidate| (letters(candidate) ^ own_letters).count_ones() as usize <= 2 * allowed)
        .map(|candidate| (strsim::osa_distance(&wanted, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// Names in backticks, with a conjunction before the last. A long list is cut short.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a str>, conjunction: &str) -> String {
    const SHOWN: usize = 8;
    let mut names: Vec<String> = names.into_iter().take(SHOWN + 1).map(|name| format!("`{name}`")).collect();
    let is_long = names.len() > SHOWN;
    match names.pop() {
        Some(_) if is_long => format!("{} {conjunction} more", names.join(", ")),
        Some(last) if !names.is_empty() => format!("{} {conjunction} {last}", names.join(", ")),
        last => last.unwrap_or_else(|| "none".to_owned()),
    }
}
