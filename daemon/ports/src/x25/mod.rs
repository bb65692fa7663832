//! X.25 over TCP, with a PAD.
