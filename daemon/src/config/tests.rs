use std::fs;

use super::*;

const CLEAN: &str = r#"# The counter, Größe 2.
[[session]]
name = "orders"
personality = "vt220"
link = "serial:/dev/ttyS1?baud=9600&format=7E1"
printer = ["device:/dev/lp0", "pdf:/srv/printed"]
keymap = "my.keys"
settings = { answerback = "Größe #1", columns = 132, auto-wrap = false }

[display]
rotation = 90
page-flip = false
"#;

fn load(files: &[(&str, &[u8])], flags: DaemonOptions, vt: Option<u16>) -> Result<Config, String> {
    let top = tempfile::tempdir().unwrap();
    fs::create_dir(top.path().join(DROP_IN_FOLDER)).unwrap();
    fs::write(top.path().join("my.keys"), "f1 pf1\n").unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(top.path().join(name), bytes).unwrap());
    let options = DaemonOptions { config: Some(top.path().join("guise.toml")), ..flags };
    Config::load(&options, vt)
        .map_err(|error| error.to_string().replace(&format!("{}/", top.path().display()), ""))
}

fn load_one(bytes: impl AsRef<[u8]>) -> Result<Config, String> {
    load(&[("guise.toml", bytes.as_ref())], DaemonOptions::default(), None)
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let clean = load_one(CLEAN).unwrap();
    assert_eq!(clean.sessions[0].settings[0], ("answerback".to_owned(), "Größe #1".to_owned()));
    assert_eq!((clean.display.options.rotation, clean.sessions[0].printers.len()), (90, 2));
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let shouted = CLEAN
        .replace("[[session]]", "[[ Session ]]")
        .replace("personality = \"vt220\"", "PERSONALITY\u{A0}=\" VT220 \"");
    for variant in [
        format!("\u{FEFF}{CLEAN}").into_bytes(),
        format!("{}\x1A", CLEAN.replace('\n', " \r\n")).into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        utf16(&format!("\u{FEFF}{CLEAN}"), u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        shouted.replace("auto-wrap = false", "Auto_Wrap = FALSE").replace("orders", "Orders").into_bytes(),
        [b"# caf\xE9\n", CLEAN.as_bytes()].concat(),
    ] {
        assert_eq!(load_one(&variant).as_ref(), Ok(&clean), "{}", variant.escape_ascii());
    }
}

#[test]
fn a_name_may_have_its_accents_apart() {
    assert_eq!(load_one("[[session]]\nname = 'Bu\u{308}ro'").unwrap().sessions[0].name, "büro");
}

#[test]
fn an_error_gives_file_line_cause_and_nearest_name() {
    for (text, wanted) in [
        (
            "[[session]]\npersonalty = 'vt52'",
            r#"guise.toml:2: unknown key "personalty"; did you mean "personality"?"#,
        ),
        ("\n[dispaly]\n", r#"guise.toml:2: unknown key "dispaly"; did you mean "display"?"#),
        (
            "[[session]]\n\npersonality = 'vt330'",
            r#"guise.toml:3: unknown personality "vt330"; did you mean "vt320"?"#,
        ),
        (
            "[[session]]\n[session.settings]\n\nlines = 99",
            r#"guise.toml:4: setting lines: "99" is not a whole number in 24-48 (for vt320)"#,
        ),
        (
            "[[session]]\nlink = 'tcp://vax'",
            r#"guise.toml:2: bad link "tcp://vax": the port is missing, as in vax:2001"#,
        ),
        ("[[session]]\nname = '../x'", "guise.toml:2: the name"),
        ("[[session]]\nlink = login", "guise.toml:2: string values must be quoted"),
        ("[display]\npage_flip = true\npage-flip = true", "guise.toml:3: page-flip: it is given twice"),
        ("[display]\nfont = 'my.keys'", "guise.toml:2: font: my.keys is not a readable TTF or OTF font"),
        ("[keyboard]\nlayout = 'klingon'", r#"guise.toml:2: XKB has no layout "klingon""#),
        ("[kiosk]\npassword-hash = 'secret'", "guise.toml:2: password-hash: this is no hash"),
        (
            "[[session]]\npersonality = 'wy100'\nkeymap = 'my.keys'",
            r#"my.keys:1: unknown key "pf1"; did you mean "f1"? (for wy100)"#,
        ),
        (&"[[session]]\n".repeat(65), "guise.toml:65: session: there may be at most 64"),
        (&"#".repeat((1 << 20) + 1), "guise.toml is larger than 1 MiB"),
        (&format!("a = {}", "[".repeat(100_000)), "guise.toml:1: "),
    ] {
        let error = load_one(text).unwrap_err();
        assert!(error.starts_with(wanted), "{error}");
    }
    assert!(
        load_one(b"[[session]]\nname = 'caf\xE9'")
            .unwrap_err()
            .contains("guise.toml:2: this line is not UTF-8")
    );
}

#[test]
fn drop_ins_change_and_add_sessions_and_flags_change_the_first() {
    let files: [(&str, &[u8]); 4] = [
        ("guise.toml", b"[[session]]\nname = 'a'\npersonality = 'vt52'\nvt = 2\n[[session]]\nname = 'b'"),
        ("conf.d/1.toml", b"[[session]]\nname = 'b'\nlink = 'tcp://one:1'\n[[session]]\nname = 'c'"),
        ("conf.d/2.toml", b"[[session]]\nname = 'B'\nlink = 'tcp://two:2'"),
        ("conf.d/3.toml.dpkg-old", b"junk"),
    ];
    let summary = |vt| {
        let flags = DaemonOptions { personality: Some("VT100".to_owned()), ..DaemonOptions::default() };
        let sessions = load(&files, flags, vt).unwrap().sessions;
        sessions
            .iter()
            .map(|session| format!("{} {} {}", session.name, session.personality, session.link))
            .collect::<Vec<_>>()
    };
    assert_eq!(summary(Some(2)), ["a vt100 login", "b vt320 tcp://two:2", "c vt320 login"]);
    assert_eq!(summary(Some(3)), ["b vt100 tcp://two:2", "c vt320 login"]);
}
