//! The tables of keys and settings in `docs/devices` come from the declarations. `GUISE_RENEW=1` rewrites them.

use std::path::Path;

use guise_protocol::{Keys, Personalities, SettingList};
use serde_json::json;

use crate::harness::Daemon;
use crate::peer::listen;

const START: &str = "<!-- generated: ";
const END: &str = "<!-- end generated -->";

fn row(cells: &[String]) -> String {
    // Every second piece is code, where a `<` stands as it is.
    let piece = |(index, text): (usize, &str)| {
        if index % 2 == 0 { text.replace('<', "&lt;") } else { text.to_owned() }
    };
    let escape = |cell: &String| cell.split('`').enumerate().map(piece).collect::<Vec<_>>().join("`");
    let escaped = cells.iter().map(|cell| escape(cell).replace('|', "\\|"));
    format!("| {} |\n", escaped.collect::<Vec<_>>().join(" | "))
}

fn code(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    words
        .into_iter()
        .filter(|word| !word.as_ref().is_empty())
        .map(|word| format!("`{}`", word.as_ref()))
        .collect::<Vec<_>>()
        .join(", ")
}

fn settings(daemon: &Daemon, personality: &str) -> SettingList {
    daemon.request(json!({ "op": "switch", "personality": personality }));
    serde_json::from_value(daemon.request(json!({ "op": "settings" }))).unwrap()
}

fn keys(daemon: &Daemon, personality: &str) -> Keys {
    daemon.request(json!({ "op": "switch", "personality": personality }));
    serde_json::from_value(daemon.request(json!({ "op": "keys" }))).unwrap()
}

/// `what` is `keys NAME`, `settings NAME` or `shared settings`: those that every personality has.
fn table(daemon: &Daemon, shared: &[String], what: &str) -> String {
    let (kind, name) = what.split_once(' ').unwrap();
    if kind == "keys" {
        let rows = keys(daemon, name).keys.into_iter().map(|key| {
            row(&[code(std::iter::once(&key.name).chain(&key.aliases)), key.pc_keys.join(", "), key.about])
        });
        return "| Key | On the PC | Does |\n|---|---|---|\n".to_owned() + &rows.collect::<String>();
    }
    let entries = settings(daemon, if kind == "shared" { "vt320" } else { name }).settings.into_iter();
    // The BTE's second and third environments repeat the first's.
    let entries = entries.filter(|entry| {
        shared.contains(&entry.key) == (kind == "shared")
            && !entry.key.starts_with("env2-")
            && !entry.key.starts_with("env3-")
    });
    let rows = entries.map(|entry| row(&[code([entry.key]), entry.values, entry.value, entry.about]));
    "| Setting | Values | Default | Meaning |\n|---|---|---|---|\n".to_owned() + &rows.collect::<String>()
}

#[test]
fn the_generated_tables_are_current() {
    let (_listener, address) = listen();
    let daemon = Daemon::start(&["--link", &format!("tcp://{address}")]);
    let all: Personalities =
        serde_json::from_value(daemon.request(json!({ "op": "personalities" }))).unwrap();
    let lists: Vec<_> =
        all.personalities.iter().map(|entry| settings(&daemon, &entry.name).settings).collect();
    let mut shared: Vec<_> = lists[0].iter().map(|entry| entry.key.clone()).collect();
    shared.retain(|key| lists.iter().all(|list| list.iter().any(|entry| entry.key == *key)));

    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    let pages =
        [docs.clone(), docs.join("devices")].into_iter().flat_map(|folder| folder.read_dir().unwrap());
    let mut tables = 0;
    for path in pages
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
    {
        let old = std::fs::read_to_string(&path).unwrap();
        let mut parts = old.split(START);
        let mut new = parts.next().unwrap().to_owned();
        for part in parts {
            let (what, rest) = (part.split_once(" -->").unwrap().0, part.split_once(END).unwrap().1);
            new += &format!("{START}{what} -->\n{}{END}{rest}", table(&daemon, &shared, what));
            tables += 1;
        }
        if std::env::var_os("GUISE_RENEW").is_some() {
            std::fs::write(&path, new).unwrap();
        } else {
            assert!(old == new, "{} is stale; run: GUISE_RENEW=1 cargo test", path.display());
        }
    }
    assert!(tables >= 10, "each family's page has its keys and its settings");
}
