//! The terminal's side of a Burroughs poll/select line.
