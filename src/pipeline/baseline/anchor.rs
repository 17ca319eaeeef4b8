//! Where a finding is, said without lines, layout or our own wording.
//!
//! Stored baselines hold these texts, so they must never change within a version of the format.

use crate::source::{Element, Xml};

/// Not counting white space.
const MAX_CHARACTERS: usize = 160;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Anchor {
    /// The named elements around, from the outside in, without the root.
    pub within: String,
    /// The innermost element that holds the place. Empty in a file that is no XML.
    pub at: String,
}

impl Anchor {
    pub fn of(xml: &Xml, offset: usize) -> Anchor {
        let holds = |element: &Element| (element.extent().start..element.extent().end).contains(&offset);
        let inwards = std::iter::successors(xml.root().children().find(holds), |outer| outer.children().find(holds));
        let mut elements: Vec<Element> = inwards.collect();
        let Some(innermost) = elements.pop() else {
            return Anchor { within: String::new(), at: xml.root().name().to_owned() };
        };
        let named: Vec<String> = elements.into_iter().filter_map(by_name).collect();
        Anchor { within: named.join(" > "), at: by_name(innermost).unwrap_or_else(|| by_content(innermost)) }
    }
}

/// Texts are compared in this form, since an expression may be broken into lines anywhere.
pub fn unspaced(text: &str) -> String {
    text.split_whitespace().collect()
}

fn by_name(element: Element) -> Option<String> {
    Some(tidy(&format!("{} {}", element.name(), element.value("name")?)))
}

/// One that says nothing itself, such as a `copy`, is known by its first children.
fn by_content(element: Element) -> String {
    let is_bare = element.attributes().next().is_none() && !element.has_text();
    let children =
        element.children().filter(|child| is_bare && !matches!(child.name(), "documentation" | "annotation"));
    let children = children.take(2).map(|child| format!(" ({})", by_name(child).unwrap_or_else(|| own_words(child))));
    tidy(&(own_words(element) + &children.collect::<String>()))
}

fn own_words(element: Element) -> String {
    let mut attributes: Vec<_> = element.attributes().map(|found| format!(" {}={}", found.name, found.value)).collect();
    attributes.sort();
    tidy(&format!("{}{} {}", element.name(), attributes.concat(), element.text()))
}

fn tidy(text: &str) -> String {
    let end = text.char_indices().filter(|(_, c)| !c.is_whitespace()).nth(MAX_CHARACTERS);
    text[..end.map_or(text.len(), |(at, _)| at)].split_whitespace().collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Sources;

    #[test]
    fn each_kind_of_element_keeps_its_stored_form() {
        let text = r#"<b:process name="P" xmlns:b="urn:b"><b:scope name="S"><b:sequence><b:assign name="A">
            <b:copy><b:documentation>why</b:documentation><b:from xmlns:x="urn:x"> $a.p/x:id
                &lt; 3</b:from><b:to variable="v" part='p'/></b:copy></b:assign></b:sequence></b:scope></b:process>"#;
        let file = Sources::default().add(String::new(), text.to_owned());
        let xml = Xml::parse(&file).unwrap();
        for (marked, within, at) in [
            ("name=\"P\"", "", "process"),
            ("<b:sequence", "scope S", "sequence (assign A)"),
            ("name=\"A\"", "scope S", "assign A"),
            ("<b:copy", "scope S > assign A", "copy (from $a.p/x:id < 3) (to part=p variable=v)"),
            ("x:id", "scope S > assign A", "from $a.p/x:id < 3"),
        ] {
            let anchor = Anchor::of(&xml, text.find(marked).unwrap());
            assert_eq!((&*anchor.within, &*anchor.at), (within, at));
        }
    }

    #[test]
    fn a_long_text_is_cut_at_the_same_place_in_any_layout() {
        let [dense, loose] = ["f(é,b)", "f( é,\n b )"].map(|call| unspaced(&tidy(&call.repeat(50))));
        assert_eq!((dense.chars().count(), &dense), (MAX_CHARACTERS, &loose));
    }
}
