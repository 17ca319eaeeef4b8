//! The nets that are measured.

/// A place/transition net whose arcs all have weight 1.
#[derive(Default)]
pub struct PlainNet {
    places: Vec<(String, u32)>,
    transitions: Vec<(String, Vec<String>, Vec<String>)>,
}

impl PlainNet {
    /// `from` and `to` list places, with spaces between them.
    fn transition(&mut self, name: &str, from: &str, to: &str) {
        let places = |list: &str| list.split(' ').map(str::to_owned).collect();
        self.transitions.push((name.to_owned(), places(from), places(to)));
    }

    pub fn vpn(&self) -> String {
        let mut text = String::new();
        for (name, tokens) in &self.places {
            text +=
                &format!("place {name}/1{}\n", if *tokens > 0 { format!(" = {tokens}*eps") } else { String::new() });
        }
        for (name, from, to) in &self.transitions {
            text += &format!("transition {name} {{\n");
            text.extend(from.iter().map(|place| format!("  in  {place}: eps\n")));
            text.extend(to.iter().map(|place| format!("  out {place}: eps\n")));
            text += "}\n";
        }
        text
    }

    /// Leaner than what `--to promela` writes, so that SPIN does not pay for assertions.
    pub fn promela(&self) -> String {
        let mut text: String = self.places.iter().map(|(name, tokens)| format!("byte {name} = {tokens};\n")).collect();
        text += "active proctype net() {\n  do\n";
        for (_, from, to) in &self.transitions {
            let tests: Vec<_> = from.iter().map(|place| format!("{place} > 0")).collect();
            let steps =
                from.iter().map(|place| format!("{place}--")).chain(to.iter().map(|place| format!("{place}++")));
            text += &format!("  :: d_step {{ {} -> {} }}\n", tests.join(" && "), steps.collect::<Vec<_>>().join("; "));
        }
        text + "  od\n}\n"
    }
}

/// Four work cells with `cards` cards each; the second and the third work side by side.
pub fn kanban(cards: u32) -> PlainNet {
    let mut net = PlainNet::default();
    for cell in 1..=4 {
        let [free, busy, flawed, done] = ["free", "busy", "flawed", "done"].map(|name| format!("{name}{cell}"));
        net.transition(&format!("spoil{cell}"), &busy, &flawed);
        net.transition(&format!("redo{cell}"), &flawed, &busy);
        net.transition(&format!("finish{cell}"), &busy, &done);
        net.places.extend([(free, cards), (busy, 0), (flawed, 0), (done, 0)]);
    }
    net.transition("enter", "free1", "busy1");
    net.transition("split", "done1 free2 free3", "free1 busy2 busy3");
    net.transition("join", "done2 done3 free4", "free2 free3 busy4");
    net.transition("leave", "done4", "free4");
    net
}

/// Each takes either fork first.
pub fn philosophers(seats: u32) -> PlainNet {
    let mut net = PlainNet::default();
    for seat in 0..seats {
        let [thinks, left, has_left, has_right, eats] =
            ["thinks", "fork", "has_left", "has_right", "eats"].map(|name| format!("{name}{seat}"));
        let right = format!("fork{}", (seat + 1) % seats);
        net.transition(&format!("left_first{seat}"), &format!("{thinks} {left}"), &has_left);
        net.transition(&format!("right_first{seat}"), &format!("{thinks} {right}"), &has_right);
        net.transition(&format!("right_second{seat}"), &format!("{has_left} {right}"), &eats);
        net.transition(&format!("left_second{seat}"), &format!("{has_right} {left}"), &eats);
        net.transition(&format!("put_down{seat}"), &eats, &format!("{thinks} {left} {right}"));
        net.places.extend([(thinks, 1), (left, 1), (has_left, 0), (has_right, 0), (eats, 0)]);
    }
    net
}

/// Phones roam through a ring of cells, and call in each over a virtual place whose links come and go.
pub fn roaming(phones: u32, cells: u32) -> String {
    let list = |count, item: &dyn Fn(u32) -> String| (0..count).map(item).collect::<Vec<_>>().join(", ");
    let idle = list(phones, &|phone| format!("(phone{phone}, cell0)"));
    let ring = list(cells, &|cell| format!("(cell{cell}, cell{})", (cell + 1) % cells));
    let channels: String = (0..cells).map(|cell| format!("latent cell{cell}/2\n")).collect();
    format!(
        "vars Phone Cell Next
place idle/2 = {idle}
place ring/2 = {ring}
{channels}
transition dial {{
  in   idle: (Phone, Cell)
  out  Cell: (Phone, request)
  link +Cell
}}
transition answer {{
  in   Cell: (Phone, request)
  out  Cell: (Phone, reply)
}}
transition hand_over {{
  in   Cell: (Phone, reply)
  in   ring: (Cell, Next)
  out  ring: (Cell, Next)
  out  Cell: none
  out  idle: (Phone, Next)
  link -Cell
}}
"
    )
}
