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
}
