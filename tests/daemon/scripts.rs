//! The command language in the real daemon: start-up files, links, programs and DDE.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};

use serde_json::{Value, json};

use crate::harness::{Daemon, eventually, open_folder};
use crate::peer::{Peer, listen};

/// `sessions` is the configuration, where `{dir}` stands for the daemon's folder and `{own}` for the keys of its folders.
fn start(sessions: &str, files: &[(&str, &str)]) -> Daemon {
    let folder = open_folder();
    ["files", "scripts"].iter().for_each(|name| fs::create_dir(folder.path().join(name)).unwrap());
    let text = sessions.replace("{own}", "files = '{dir}/files'\nscripts = '{dir}/scripts'");
    fs::write(folder.path().join("guise.toml"), text.replace("{dir}", folder.path().to_str().unwrap()))
        .unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    Daemon::start_in(folder, &[])
}

/// Runs a line to its end, and returns its ident.
fn ident(daemon: &Daemon, line: &str) -> String {
    let result = daemon.request(json!({ "op": "dde", "action": "execute", "line": line, "wait": true }));
    result["ident"].as_str().unwrap().to_owned()
}

/// The answers to a request that goes on, after the first, which says that it has begun.
fn stream(daemon: &Daemon, request: Value) -> impl Iterator<Item = Value> + use<> {
    let mut socket = daemon.connect();
    writeln!(socket, "{request}").unwrap();
    let mut lines =
        BufReader::new(socket).lines().map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
    assert_eq!(lines.next().unwrap()["ok"], true);
    lines.map(|mut reply| reply["result"].take())
}

#[test]
fn the_example_logs_in_to_a_shell_and_fetches_a_file() {
    const HOST: &str = "cd \"$(dirname \"$0\")\"\n\
        until [ \"$name/$word\" = ada/engine ]; do\n\
          printf 'login: '; read name; [ -z \"$name\" ] && continue\n\
          stty -echo; printf 'Password: '; read word; stty echo\n\
        done\nPS1='$ ' exec sh -i\n";
    let prices: String = (0..5000).map(|number| format!("item {number}\n")).collect();
    let daemon = start(
        "[[session]]\n{own}\nlink = 'exec:sh {dir}/host.sh'\non-disconnect = 'stay'\nstartup = 'fetch \"ada\" \"\" \"prices.txt\"'",
        &[
            ("host.sh", HOST),
            ("prices.txt", &prices),
            ("scripts/FETCH.ECF", include_str!("../../examples/FETCH.ECF")),
        ],
    );
    daemon.await_text("Password for ada:");
    daemon.type_text("engine\r");
    let screen = daemon.await_text("Fetched prices.txt");
    assert!(!format!("{screen:?}").contains("engine"));
    assert_eq!(fs::read_to_string(daemon.path("files/prices.txt")).unwrap(), prices);
}

#[test]
fn guisectl_runs_lines_and_follows_symbols() {
    let daemon = start(
        "[[session]]\n{own}\nlink = 'exec:cat'",
        &[("scripts/SPIN.ECF", "L: N == N + 1\r\nIF GO THEN GOTO L\r\n")],
    );
    let changes = stream(&daemon, json!({ "op": "dde", "action": "watch", "item": "price" }));
    daemon.ctl(&["set", "PRICE", "10"]);
    daemon.ctl(&["execute", "PRICE == PRICE * 2"]);
    daemon.ctl(&["set", "PRICE=7"]);
    assert_eq!(
        changes.take(3).map(|mut change| change["value"].take()).collect::<Vec<_>>(),
        ["10", "20", "7"]
    );
    assert_eq!(daemon.ctl(&["get", "--topic", "settings", "TERMINAL /WIDTH"]), "80\n");
    assert_eq!(daemon.ctl(&["topics"]), "MS320|System\nMS320|ECL\nMS320|Settings\n");
    for (line, level, word) in
        [("BLORP", 1, "INVALCMD"), ("EXIT \"EOF\"", 2, "EOF"), ("A = 1 / 0", 4, "DIVBYZERO")]
    {
        let output = daemon.try_ctl(&["execute", line]);
        assert!(
            output.status.code() == Some(level) && String::from_utf8_lossy(&output.stderr).contains(word),
            "{output:?}"
        );
    }
    assert_eq!(daemon.try_ctl(&["execute", "--wait", "WAIT/TIME_OUT=1 \"never\""]).status.code(), Some(1));

    // A loop holds up neither the socket nor the host.
    ["N=0", "GO=1"].iter().for_each(|pair| _ = daemon.ctl(&["set", pair]));
    daemon.ctl(&["execute", "@SPIN"]);
    daemon.type_text("alive");
    daemon.await_text("alive");
    daemon.ctl(&["set", "GO=0"]);
    daemon.ctl(&["settings", "dde-server=off"]);
    assert!(!daemon.try_ctl(&["get", "N"]).status.success());
}

#[test]
fn sessions_and_programs_on_the_socket_converse() {
    let daemon = start(
        "[[session]]\nlink = 'exec:cat'\n[[session]]\nname = 'stock'\npersonality = 'wy100'\nlink = 'exec:cat'\nsettings = { dde-name = 'STOCK' }",
        &[],
    );
    for line in [
        "DDE CONNECT \"stock\" \"ECL\" C",
        "DDE POKE C \"N\" \"1\"",
        "DDE ADVISE C \"N\" SEEN",
        "DDE EXECUTE C \"N == 5\"",
    ] {
        assert_eq!(ident(&daemon, line), "SUCCESS", "{line}");
    }
    assert_eq!(daemon.ctl(&["get", "SEEN"]), "5\n");
    daemon.ctl(&["session", "close", "stock"]);
    assert_eq!(ident(&daemon, "DDE REQUEST C \"N\" R"), "DDEBADCONN");

    let mut calls =
        stream(&daemon, json!({ "op": "dde", "action": "serve", "service": "SCALE", "topics": ["Pan"] }));
    assert_eq!(ident(&daemon, "DDE CONNECT \"scale\" \"\" S"), "SUCCESS");
    assert_eq!(ident(&daemon, "DDE EXECUTE S \"tare\""), "SUCCESS");
    assert_eq!(calls.next().unwrap(), json!({ "event": "execute", "topic": "Pan", "line": "tare" }));
    assert_eq!(ident(&daemon, "SET DDECLIENTTIMEOUT 100"), "SUCCESS");
    std::thread::scope(|threads| {
        let asking = threads.spawn(|| ident(&daemon, "DDE REQUEST S \"weight\" R"));
        assert_eq!(calls.next().unwrap()["item"], "weight");
        daemon.request(json!({ "op": "dde", "action": "publish", "service": "SCALE", "topic": "Pan", "item": "weight", "value": "250" }));
        assert_eq!(asking.join().unwrap(), "SUCCESS");
    });
    daemon.ctl(&["execute", "GRAMS == R"]);
    assert_eq!(daemon.ctl(&["get", "GRAMS"]), "250\n");
    assert_eq!(ident(&daemon, "SET DDECLIENTTIMEOUT 1"), "SUCCESS");
    assert_eq!(ident(&daemon, "DDE REQUEST S \"colour\" R"), "DDENODATA");
}

#[test]
fn a_script_connects_dials_and_sets_the_port_up() {
    let ((listener, address), (mut modem, port)) = (listen(), Peer::serial());
    let daemon = start(
        &format!(
            "[[session]]\nlink = 'exec:cat'\n[[session]]\nname = 'later'\nstart = false\nlink = 'exec:cat'\n\
             [[node]]\nname = 'depot'\nlink = 'serial:{port}?dial=555-0142&area=020'"
        ),
        &[],
    );
    daemon.await_link("connected");
    let steps = [
        ("SET HOST/DEFAULT", "DEFNODECONN"),
        ("SET HOST elsewhere", "ALREADYCONN"),
        ("SET TERMINAL/SPEED=2400/PARITY=EVEN/DATA_BITS=7", "SUCCESS"),
        ("SET HOST/DISCONNECT", "SUCCESS"),
        ("SET HOST/SERIAL=COM2", "NETINVCOM"),
        (&format!("SET HOST {address}"), "SUCCESS"),
        ("WRITE HOST \"hello\"", "SUCCESS"),
        ("SET HOST/DISCONNECT", "SUCCESS"),
    ];
    steps.iter().for_each(|(line, wanted)| assert_eq!(ident(&daemon, line), *wanted, "{line}"));
    let mut telnet = Peer::accept(&listener);
    telnet.skip_past("hello");
    drop(listener);
    assert_eq!(ident(&daemon, "SET HOST/LAST"), "NETCONNERR");
    assert_eq!(ident(&daemon, "SET HOST/SERIAL=COM1"), "SUCCESS");
    assert_eq!(daemon.status()["link"]["link"], format!("serial:{port}?baud=2400&format=7E1"));
    std::thread::scope(|threads| {
        let dialling = threads.spawn(|| ident(&daemon, "DIAL DEPOT"));
        modem.expect("ATDT0205550142\r");
        modem.send("\r\nCONNECT 2400\r\n");
        assert_eq!(dialling.join().unwrap(), "SUCCESS");
    });
    assert_eq!(
        (ident(&daemon, "SESSION nowhere"), ident(&daemon, "SESSION Later")),
        ("NETUNKNOWN".into(), "SUCCESS".into())
    );
    daemon.ctl(&["--session", "later", "execute", "EXIT/EM"]);
    eventually(
        || daemon.request(json!({ "op": "status" }))["sessions"].as_array().unwrap().len(),
        |&count| count == 1,
    );
}

#[test]
fn only_programs_that_the_configuration_lists_run_and_never_as_root() {
    let daemon =
        start("[[session]]\nlink = 'exec:cat'\nsettings = { programs = 'id, /bin/false, touch' }", &[]);
    daemon.await_link("connected");
    daemon.keys("wb-cmd");
    daemon.type_text("DOS ID\r");
    assert!(!daemon.await_text("uid=").lines[0].starts_with("uid=0("));
    eventually(
        || daemon.request(json!({ "op": "status" }))["sessions"][1]["link"]["state"].take(),
        |state| state == "disconnected",
    );
    daemon.try_request(json!({ "op": "type", "text": " " })).ok();
    daemon.await_screen(|screen| screen.lines[0].is_empty());

    assert_eq!(ident(&daemon, "DOS false"), "DOSERR");
    assert_eq!(ident(&daemon, "DOS id"), "SUCCESS");
    // No shell reads the arguments.
    let made = daemon.path("it's $HOME;x");
    assert_eq!(ident(&daemon, &format!("WIN touch \"{}\"", made.display())), "SUCCESS");
    eventually(|| made.exists(), |&exists| exists);
    assert_eq!(ident(&daemon, "DOS true"), "NOPRIV");
    daemon.ctl(&["settings", "programs=true"]);
    assert_eq!(ident(&daemon, "DOS true"), "NOPRIV");
    if nix::unistd::geteuid().is_root() {
        let refusal = daemon.try_request(json!({ "op": "connect", "link": "exec:true" })).unwrap_err();
        assert!(refusal.contains("does not allow"), "{refusal}");
    }
}

#[test]
fn the_host_runs_nothing_unasked_and_a_download_is_no_script() {
    let (listener, address) = listen();
    let daemon = start(
        &format!("[[session]]\n{{own}}\nlink = 'tcp://{address}'"),
        &[("scripts/OK.ECF", "WRITE HOST \"ok\""), ("files/GOT.ECF", "WRITE HOST \"got\"")],
    );
    let mut host = Peer::accept(&listener);
    host.send("\x1b[5|@OK\x1b\\first");
    daemon.await_text("first");
    daemon.ctl(&["settings", "host-commands=listed"]);
    host.send("\x1b[5|@GOT\x1b\\\x1b[5|@OK\x1b\\\x1b[5n");
    host.expect("ok\r\x1b[0n");
    assert_eq!(ident(&daemon, r"@..\files\GOT"), "INVFSPEC");

    fs::write(
        daemon.path("guise.toml"),
        format!("[[session]]\nfiles = {:?}\nscripts = {:?}", daemon.path(""), daemon.path("scripts")),
    )
    .unwrap();
    assert!(daemon.try_request(json!({ "op": "reload" })).unwrap_err().contains("overlaps the files folder"));
}

#[test]
fn a_kiosks_next_user_gets_the_start_up_file_and_nothing_of_the_last() {
    let (listener, address) = listen();
    let _daemon = start(
        &format!(
            "[[session]]\n{{own}}\nlink = 'tcp://{address}'\nstartup = 'hello'\nsettings = {{ kiosk = true }}"
        ),
        &[(
            "scripts/HELLO.ECF",
            "WRITE HOST \"[''WHO']\"\nREAD HOST NAME\nWHO == NAME\nWRITE HOST WHO\nDELAY 1:00:00",
        )],
    );
    for name in ["ada\r", "bob\r"] {
        let mut host = Peer::accept(&listener);
        host.expect("[]\r");
        host.send(name);
        host.expect(name);
    }
}

#[test]
fn files_belong_to_the_folders_owner_alone_and_have_a_quota() {
    const OWNER: u32 = 64_123;
    let daemon = start("[[session]]\n{own}\nlink = 'exec:cat'", &[]);
    let metadata = |name| daemon.path(name).metadata().unwrap();
    if nix::unistd::geteuid().is_root() {
        std::os::unix::fs::chown(daemon.path("files"), Some(OWNER), None).unwrap();
        fs::File::options()
            .create_new(true)
            .write(true)
            .mode(0o600)
            .open(daemon.path("files/ROOTS.DAT"))
            .unwrap();
        assert_eq!(ident(&daemon, "OPEN F ROOTS"), "FILEOPEN");
    }
    assert_eq!(ident(&daemon, "SAVE MINE"), "SUCCESS");
    let made = metadata("files/MINE.CNF");
    assert_eq!((made.uid(), made.mode() & 0o777), (metadata("files").uid(), 0o600));

    let daemon = start("[[session]]\n{own}\nlink = 'exec:cat'", &[]);
    fs::File::create(daemon.path("files/big")).unwrap().set_len(256 << 20).unwrap();
    assert_eq!(ident(&daemon, "SAVE MINE"), "DISKFULL");
}

#[test]
fn a_sender_starts_no_transfer_unasked() {
    let (listener, address) = listen();
    let _daemon = start(&format!("[[session]]\n{{own}}\nlink = 'tcp://{address}'"), &[]);
    let mut host = Peer::accept(&listener);
    host.send("rz\r**\x18B00000000000000\r\n\x11\x1b[5n");
    host.expect("\x1b[0n");
}

#[test]
fn a_sender_gives_no_file_its_mode_or_owner() {
    let sender = "cd {dir}; echo ready; read go; echo text > tool; chmod 6777 tool; sz -q tool; cat";
    let link = format!("link = \"exec:sh -c '{sender}'\"");
    let daemon = start(&format!("[[session]]\n{{own}}\n{link}\nsettings = {{ zmodem-auto = true }}"), &[]);
    daemon.await_text("ready");
    daemon.type_text("\r");
    let file = eventually(|| daemon.path("files/tool").metadata(), Result::is_ok).unwrap();
    assert_eq!((file.mode() & 0o7777, file.uid()), (0o600, daemon.path("files").metadata().unwrap().uid()));
}
