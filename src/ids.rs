//! Typed indices into the tables of a struct.

/// Declares an id type for each of the owner's `Vec` fields, and lets it index the owner.
macro_rules! id_types {
    ($owner:ty { $($id:ident => $field:ident: $item:ty),* $(,)? }) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(pub usize);

        impl std::ops::Index<$id> for $owner {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0]
            }
        }
    )*};
}

pub(crate) use id_types;
