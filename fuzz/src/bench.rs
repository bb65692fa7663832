//! A terminal in its workbench, worked by an input's steps.

use std::time::Duration;

use guise_devices::{
    Chord, Clock, Effect, Files, Framing, Key, KeyPress, LinkFacts, Model, Mods, Pace, PrinterState,
    Terminal, find_model,
};
use guise_screen::Screen;
use guise_workbench::{Exchange, Ident, Input, Order, Origin, Output, Storage, Workbench};

use crate::folder::Memory;
use crate::{assert_well_formed, first, number, pick, power_on, steps, text, usual_framing, wait};

/// A wait stops for this many timers and then jumps to its end, since a script may loop for ever.
const MAX_WAKES: usize = 8;
/// Nor need such a script ever stop sending.
const MAX_COLLECTIONS: usize = 16;

pub struct Rig {
    pub bench: Workbench,
    pub clock: Clock,
    folder: Memory,
    exchange: Exchange,
}

/// Runs `input` on the one of these personalities that it chooses.
pub fn run(personalities: &[&str], input: &[u8]) {
    let name = first(input, b'p');
    let known = personalities.iter().copied().find(|&known| known == name);
    let model = find_model(known.unwrap_or_else(|| pick(personalities, name.as_bytes()))).unwrap();
    let mut rig = Rig::new(model, usual_framing(model), input);
    for (verb, data) in steps(input) {
        rig.step(verb, data);
        rig.collect();
    }
    rig.finish();
}

impl Rig {
    pub fn new(model: &'static Model, framing: Framing, input: &[u8]) -> Self {
        let (clock, folder) = (Clock::default(), Memory::default());
        let link = LinkFacts { connected: true, framing, ..LinkFacts::default() };
        let pace = pick(&[Pace::Instant, Pace::Live], first(input, b'a').as_bytes());
        let terminal = power_on(model, input, clock, link, pace, folder.clone());
        let storage = Storage { files: Some(Box::new(folder.clone())), library: Box::new(folder.clone()) };
        Self { bench: Workbench::new(terminal, storage), clock, folder, exchange: Exchange::default() }
    }

    pub fn step(&mut self, verb: u8, data: &[u8]) {
        let (model, words) = (self.bench.terminal().model(), text(data));
        match verb {
            b'p' | b'a' | b'o' => {}
            b't' => model.typing(&words).into_iter().for_each(|press| self.bench.press(press)),
            b'k' => data.split(|&byte| byte == b' ').for_each(|name| self.bench.press(key(name, model))),
            b'w' => self.pass_time(wait(data)),
            b's' => self.change_setting(&words),
            b'c' => _ = self.bench.execute(&words, Origin::Operator),
            b'x' => _ = self.bench.execute(&words, Origin::Socket),
            b'i' => self.bench.paste(&words),
            b'f' => {
                let mut parts = data.splitn(2, |&byte| byte == b' ');
                let name = text(parts.next().unwrap_or_default());
                _ = self.folder.append(&name, parts.next().unwrap_or_default());
            }
            b'l' => {
                let [connected, xon_xoff, seven_bit, is_serial] =
                    [1, 2, 4, 8].map(|bit| number(data) & bit != 0);
                let (speed, framing) = (is_serial.then_some(300), self.bench.terminal().link().framing);
                self.bench.set_link(LinkFacts { connected, xon_xoff, speed, seven_bit, framing });
            }
            b'q' => {
                let state = pick(&[PrinterState::Absent, PrinterState::Ready, PrinterState::NotReady], data);
                self.bench.with_terminal(|terminal| terminal.set_printer(state));
            }
            b'b' => self.bench.set_backed_up(number(data) % 2 == 1),
            b'r' => self.bench.power_cycle(),
            b'd' => assert_well_formed(&self.screen()),
            _ => self.bench.receive(data),
        }
    }

    /// Answers the workbench's orders, and returns its effects.
    pub fn collect(&mut self) -> Vec<Effect> {
        let mut effects = Vec::new();
        if self.bench.terminal().is_in_set_up() {
            self.bench.with_terminal(Terminal::leave_set_up);
        }
        for _ in 0..MAX_COLLECTIONS {
            if self.bench.needs_routing() {
                self.exchange.route(&mut [&mut self.bench]);
            }
            self.bench.take_requests();
            let outputs = self.bench.take_outputs();
            if outputs.is_empty() {
                break;
            }
            for output in outputs {
                match output {
                    Output::Effect(effect) => effects.push(effect),
                    Output::Order(ticket, Order::Connect(_) | Order::Run(..) | Order::FindNumber(_)) => {
                        self.bench.answer(ticket, Err(Ident::NetUnreachable.into()));
                    }
                    Output::Order(ticket, order) => {
                        if let Order::Become(model) = order {
                            self.become_model(model);
                        }
                        self.bench.answer(ticket, Ok(None));
                    }
                }
            }
        }
        effects
    }

    pub fn screen(&self) -> Screen {
        let mut screen = Screen::default();
        self.bench.draw(&mut screen);
        screen
    }

    pub fn finish(mut self) {
        assert_well_formed(&self.screen());
        assert!(self.bench.messages().history().all(|message| !message.text.contains(char::is_control)));
        self.bench.shut_down();
    }

    fn become_model(&mut self, model: &'static Model) {
        let (mut link, pace) = (self.bench.terminal().link(), self.bench.terminal().pace());
        if matches!(link.framing, Framing::Bytes | Framing::Messages) {
            link.framing = usual_framing(model);
        }
        self.bench.replace_terminal(power_on(model, &[], self.clock, link, pace, self.folder.clone()));
    }

    /// A key that is none of the settings' stands for one of them, and so does a value among its choices.
    fn change_setting(&mut self, assignment: &str) {
        let (key, value) = assignment.split_once(' ').unwrap_or((assignment, ""));
        let settings = self.bench.terminal().settings();
        let all: Vec<_> = settings.iter().collect();
        let named = all.iter().copied().find(|(setting, _)| setting.key == key);
        let (setting, current) = named.unwrap_or_else(|| pick(&all, key.as_bytes()));
        let (key, other) =
            (setting.key.clone(), setting.step(current, number(value.as_bytes()).is_multiple_of(2)));
        self.bench.with_terminal(|terminal| {
            if let (Err(_), Some(other)) = (terminal.change_setting(&key, value), other) {
                _ = terminal.change_setting(&key, &other);
            }
        });
    }

    fn pass_time(&mut self, time: Duration) {
        let end = self.clock.elapsed + time;
        for wakes in 0.. {
            let due = self.bench.next_wake().filter(|_| wakes < MAX_WAKES);
            let elapsed = due.map_or(end, |due| due.clamp(self.clock.elapsed, end));
            self.clock =
                Clock { elapsed, wall: self.clock.wall.saturating_add(elapsed - self.clock.elapsed) };
            self.bench.advance(self.clock);
            if elapsed == end {
                break;
            }
        }
    }
}

/// A key by its name, if it is the device's, the workbench's or a chord. Other bytes stand for one of the device's
/// and its modifiers: looking for the nearest name would take most of the time.
fn key(bytes: &[u8], model: &Model) -> Input {
    let name = text(bytes);
    let is_device_key = |name| model.keys.iter().any(|key| key.names.contains(&name));
    let last = name.rsplit('+').next().unwrap_or_default();
    let known = match name.strip_prefix("pc:") {
        Some(chord) => Chord::parse(chord).map(Input::Chord).ok(),
        None if last.len() == 1 || is_device_key(last) || name.starts_with("wb-") => {
            Input::named(&name, model).ok()
        }
        None => None,
    };
    known.unwrap_or_else(|| {
        let mods = Mods::from_bits_truncate(bytes.get(1).copied().unwrap_or(0));
        KeyPress::new(Key::Named(number(bytes) % model.keys.len()), mods).into()
    })
}
