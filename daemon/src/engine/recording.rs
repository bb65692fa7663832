//! The requests for logs, captures and replays.

use std::time::Duration;

use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;
use guise_protocol::{Done, Failure, IfExists, LogData, RecordingOp, Recordings};
use guise_workbench::{Existing, Recording, Tap};

use super::pending::Progress;
use super::requests::result;
use crate::session::Session;

/// The part of such a request that takes time.
pub(super) enum Following {
    /// `is_announced`: the client knows that the recording has begun.
    Tap { tap: Tap, is_announced: bool },
    /// Until the replay wants more bytes, or has ended.
    Replay,
}

pub(super) enum Started {
    Done(Recordings),
    Following(Following),
}

pub(super) fn existing(if_exists: IfExists) -> Existing {
    match if_exists {
        IfExists::Refuse => Existing::Refuse,
        IfExists::Append => Existing::Append,
        IfExists::Overwrite => Existing::Overwrite,
    }
}

pub(super) fn serve(session: &mut Session, op: RecordingOp) -> Result<Started, Failure> {
    let kind = |text| if text { Recording::Capture } else { Recording::Log };
    session.with_bench(|bench| {
        match op {
            RecordingOp::Status => {}
            RecordingOp::Log { file, text, if_exists } => {
                bench.start_recording(kind(text), &file, existing(if_exists)).map_err(Failure::failed)?;
            }
            RecordingOp::Follow { text } => {
                let tap = bench.tap(kind(text), "(socket)").map_err(Failure::failed)?;
                return Ok(Started::Following(Following::Tap { tap, is_announced: false }));
            }
            RecordingOp::StopLog { text } => bench.stop_recording(kind(text)),
            RecordingOp::Replay { file, wait } => {
                bench.start_replay(&file).map_err(Failure::failed)?;
                if wait {
                    return Ok(Started::Following(Following::Replay));
                }
            }
            RecordingOp::Feed { data, first, last } => {
                let bytes = BASE64_STANDARD.decode(data).map_err(Failure::usage)?;
                if first {
                    bench.start_fed_replay("(socket)").map_err(Failure::failed)?;
                }
                if !bench.feed_replay(&bytes, last) {
                    return Err(Failure::failed("the replay was stopped"));
                }
                return Ok(Started::Following(Following::Replay));
            }
            RecordingOp::StopReplay => bench.stop_replay(),
        }
        Ok(Started::Done(Recordings {
            log: bench.recording(Recording::Log).map(str::to_owned),
            capture: bench.recording(Recording::Capture).map(str::to_owned),
            replay: bench.replaying().map(str::to_owned),
        }))
    })
}

impl Following {
    pub(super) fn next_wake(&self, session: &Session, can_send: bool) -> Option<Duration> {
        let is_ready = match self {
            Self::Tap { tap, is_announced } => {
                can_send && (!is_announced || !tap.is_empty() || tap.has_ended())
            }
            Self::Replay => session.bench().replaying().is_none() || session.bench().replay_wants_more(),
        };
        is_ready.then_some(Duration::ZERO)
    }

    pub(super) fn advance(&mut self, session: &Session, can_send: bool) -> Progress {
        if self.next_wake(session, can_send).is_none() {
            return Progress::Waiting;
        }
        let Self::Tap { tap, is_announced } = self else {
            return Progress::Finished(result(&Done::default()));
        };
        *is_announced = true;
        let answer = result(&LogData { data: BASE64_STANDARD.encode(tap.take()), last: tap.has_ended() });
        if tap.has_ended() { Progress::Finished(answer) } else { Progress::Interim(answer) }
    }
}
