//! Markup and control characters in a name, an expression or a file name stay text in every format.

use crate::{Project, finish, fixture, program, replace};

/// Markup, template syntax, a SARIF link, a terminal's control sequence introducer and a right-to-left override.
const NAME: &str = "<i onclick=\"x\">&'{{7*7}}[a](b)\u{9b}31m\u{202e}";
const NAME_IN_XML: &str = "&lt;i onclick=&quot;x&quot;>&amp;&apos;{{7*7}}[a](b)\u{9b}31m&#x202e;";
const FILE: &str = if cfg!(unix) { "<i onclick=x>\x1b[2J\n%#.bpel" } else { "%#&'.bpel" };

fn project() -> Project {
    let mut text = fixture("Tour.bpel");
    for name in ["Tour", "take", "hideOrder", "answer", "deliver"] {
        text = replace(&text, &format!("name=\"{name}\""), &format!("name=\"{NAME_IN_XML}{name}\""));
    }
    for name in ["client", "Order", "toWrap"] {
        text = text.replace(&format!("\"{name}\""), &format!("\"{name}{NAME_IN_XML}\""));
    }
    let project = Project::with(&[]);
    project.write(FILE, &text.replace("'gift'", "'<![CDATA[</script><i onclick=x>]]>\u{9b}'"));
    project
}

fn output(project: &Project, arguments: &str) -> String {
    let ran = finish(program(&project.0).args(arguments.split(' ')).arg(FILE));
    let is_obeyed = |c: char| (c.is_control() && c != '\n') || c == '\u{202e}';
    for text in [&ran.out, &ran.err] {
        assert_eq!(text.chars().find(|&c| is_obeyed(c)), None, "{arguments}: {text}");
    }
    assert!(!ran.out.is_empty(), "{arguments}: {}", ran.err);
    ran.out
}

#[test]
fn in_the_terminal() {
    let project = project();
    let human = output(&project, "--format human");
    assert!(human.contains("error[correlation-violation]") && human.contains("<i onclick=\"x\">&'{{7*7}}"), "{human}");
    let findings = project.json(".")["processes"][0]["findings"].as_array().unwrap().len();
    assert_eq!(output(&project, "--format short").lines().count(), findings);
}

#[test]
fn in_json_and_sarif() {
    let project = project();
    let parse = |arguments| serde_json::from_str::<serde_json::Value>(&output(&project, arguments)).unwrap();
    let json = parse("--format json");
    assert_eq!(json["processes"][0]["name"], format!("{NAME}Tour"));
    assert_eq!(json["processes"][0]["file"], FILE);
    let sarif = parse("--format sarif");
    let location = &sarif["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
    assert!(location["artifactLocation"]["uri"].as_str().unwrap().contains("%25%23"));
    assert!(sarif.to_string().contains(r"{{{{7*7}}}}\\[a\\](b)"));
}

#[test]
fn in_html() {
    let page = output(&project(), "--format html");
    assert!(page.contains("correlation-violation") && page.contains("&lt;i onclick=&#34;x&#34;&gt;&#38;&#39;{{7*7}}"));
    assert!(!page.contains("<i onclick") && !page.contains("onclick=\"x"));
    assert_eq!(page.matches("</script>").count(), 1);
}

#[test]
fn in_nets() {
    let project = project();
    for format in ["svg", "pnml"] {
        let xml = output(&project, &format!("translate --to {format}"));
        assert!(!roxmltree::Document::parse(&xml).unwrap().descendants().any(|node| node.tag_name().name() == "i"));
    }
    for format in ["dot", "lola", "promela"] {
        assert!(!output(&project, &format!("translate --to {format}")).contains("onclick=\"x"));
    }
    project.write("net.vpn", &output(&project, "translate"));
    assert_eq!(project.run("analyze net.vpn --format json").json()["complete"], true);
}

#[test]
fn in_an_error() {
    let ran = Project::with(&["Echo.bpel"]).run("Echo.bpel -I \x1b[2J");
    ran.is_refused("␛[2J: no such file");
}
