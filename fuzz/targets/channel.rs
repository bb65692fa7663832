//! What the engine may say to the monitor, through a socket pair in this process. Nothing is carried out.
#![no_main]

#[allow(dead_code)]
#[path = "../../daemon/src/channel.rs"]
mod channel;

use channel::{Answer, Channel, Event, Hello, Request};
use guise_ports::system::{Need, Program};
use rustix::net::SendFlags;

libfuzzer_sys::fuzz_target!(|message: &[u8]| {
    let (ours, theirs) = Channel::pair().unwrap();
    for _ in 0..4 {
        rustix::net::send(&theirs, message, SendFlags::DONTWAIT).ok();
    }
    drop(theirs);
    if let Ok((Request::Use { need, .. }, _)) = ours.receive()
        && (Need::ListedProgram { name: "date".to_owned(), user: None }).covers(&need)
    {
        match need {
            Need::Program { program: Program::Exec(words), user: None } => assert_eq!(words[0], "date"),
            Need::ListedProgram { name, user: None } => assert_eq!(name, "date"),
            other => panic!("a listed program allows {other:?}"),
        }
    }
    _ = ours.receive::<Answer>().map(|(answer, _)| answer.map_err(std::io::Error::from));
    _ = ours.receive::<Event>();
    _ = ours.receive::<Hello>();
});
