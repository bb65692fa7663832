//! What passes between a terminal and a link of `Framing::Calls`.

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CallRequest {}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CallEvent {}
