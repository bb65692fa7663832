//! Tests of the real daemon, headless, against real peers. They need guisectl built too: run `cargo test` at the top.

mod bte;
mod control;
mod curses;
mod dec;
mod demo;
mod full_disk;
mod harness;
mod install;
mod limits;
mod links;
mod look;
mod mtp;
mod operator;
mod peer;
mod prime;
mod printers;
mod recording;
mod reference;
mod scripts;
mod security;
mod soak;
mod transfers;
mod wyse;
