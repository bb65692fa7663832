//! The real MTP on this link, with the test as the other end.

mod calls;
mod data;
mod noise;
mod pad;

use std::time::Duration;

use guise_devices::{
    Clock, Effect, Framing, LinkFacts, Pace, PrinterState, Surroundings, Terminal, find_model,
};
use guise_screen::Screen;

use super::{Action, Options, Xot};

const ACCEPTED: &str = "10 01 0F 00 06 42 07 07 43 02 02";
/// From address 55 to 7001234, with the user data `HI`.
const CALL: &str = "10 01 0B 27 70 01 23 45 50 06 42 07 07 43 02 02 01 00 00 00 48 49";

fn bytes(hex: &str) -> Vec<u8> {
    hex.split_whitespace().map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ")
}

fn framed(packet: &[u8]) -> Vec<u8> {
    [&[0, 0], &(packet.len() as u16).to_be_bytes(), packet].concat()
}

struct Rig {
    terminal: Terminal,
    xot: Xot,
    now: Duration,
    /// What the link has asked of its sockets: packets in hex, without their XOT header, and other actions by name.
    log: Vec<String>,
}

impl Rig {
    fn new(options: &[(&str, &str)]) -> Self {
        let mut chosen = Options::default();
        options.iter().for_each(|(name, value)| chosen.set(name, value).unwrap());
        Self::running("mtp", chosen)
    }

    fn running(personality: &str, options: Options) -> Self {
        let model = find_model(personality).unwrap();
        let surroundings = Surroundings {
            clock: Clock::default(),
            pace: Pace::Instant,
            link: LinkFacts { connected: true, framing: Framing::Calls, ..LinkFacts::default() },
            printer: PrinterState::Absent,
            files: None,
        };
        let terminal = Terminal::new(model, model.default_settings(), surroundings);
        let mut rig = Self { terminal, xot: Xot::new(options), now: Duration::ZERO, log: Vec::new() };
        rig.settle();
        rig
    }

    /// The Call is out.
    fn calling() -> Self {
        let mut rig = Self::new(&[("address", "55")]);
        rig.types("~:64@'7001234'~:65@'HI'~&").expect(&["Connect"]).connect().expect(&[CALL]);
        rig
    }

    fn in_call() -> Self {
        let mut rig = Self::calling();
        rig.gets(ACCEPTED).expect(&[]);
        rig
    }

    /// Someone has connected.
    fn awaiting(ports: &str) -> Self {
        let mut rig = Self::new(&[]);
        rig.types(ports).types("~%").expect(&["Listen"]).connect();
        rig
    }

    /// `~` is the key that starts a sequence.
    fn types(&mut self, text: &str) -> &mut Self {
        for ch in text.chars() {
            match ch {
                '~' => self.terminal.press(self.terminal.model().key("code+c").unwrap()),
                _ => self.terminal.press(self.terminal.model().typing(&ch.to_string())[0]),
            }
        }
        self.settle()
    }

    fn key(&mut self, name: &str) -> &mut Self {
        self.terminal.press(self.terminal.model().key(name).unwrap());
        self.settle()
    }

    fn connect(&mut self) -> &mut Self {
        self.xot.connected(self.now);
        self.settle()
    }

    fn lose_connection(&mut self, reason: &str) -> &mut Self {
        self.xot.connection_failed(reason);
        self.settle()
    }

    fn gets(&mut self, packet: &str) -> &mut Self {
        self.gets_stream(&framed(&bytes(packet)))
    }

    fn gets_stream(&mut self, stream: &[u8]) -> &mut Self {
        self.xot.receive(stream, self.now);
        self.settle()
    }

    /// The link is serviced only at the times that it asks for.
    fn wait(&mut self, millis: u64) -> &mut Self {
        let end = self.now + Duration::from_millis(millis);
        while let Some(due) = self.xot.next_wake().filter(|&due| due <= end) {
            self.now = due.max(self.now);
            self.xot.service(self.now);
            self.settle();
        }
        self.now = end;
        self.terminal.advance(Clock { elapsed: end, ..Clock::default() });
        self.settle()
    }

    #[track_caller]
    fn expect(&mut self, log: &[&str]) -> &mut Self {
        assert_eq!(std::mem::take(&mut self.log), log);
        self
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        let glass = self.glass();
        assert!(glass.contains(text), "{text:?} is not in\n{glass}");
        self
    }

    fn glass(&self) -> String {
        let mut screen = Screen::default();
        self.terminal.draw(&mut screen);
        screen.glass().iter().map(|row| row.text() + "\n").collect()
    }

    fn settle(&mut self) -> &mut Self {
        loop {
            for effect in self.terminal.take_effects() {
                match effect {
                    Effect::Send(bytes) => self.xot.send(&bytes, self.now),
                    Effect::Call(request) => self.xot.request(request, self.now),
                    _ => {}
                }
            }
            let actions = self.xot.take_actions();
            if actions.is_empty() {
                return self;
            }
            for action in actions {
                match action {
                    Action::Host(bytes) => self.terminal.receive(&bytes),
                    Action::Event(event) => self.terminal.call_event(event),
                    Action::Write(frame) => {
                        assert_eq!(frame, framed(&frame[4..]));
                        self.log.push(hex(&frame[4..]));
                    }
                    other => self.log.push(format!("{other:?}")),
                }
            }
        }
    }
}
