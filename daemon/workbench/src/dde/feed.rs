//! Queues whose reader may go away at any time.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::{Rc, Weak};

/// A reader that is this far behind loses the oldest.
const MAX_QUEUED: usize = 4096;

/// The reader's end. Dropping it tells the writer to stop.
pub struct Feed<T>(Rc<RefCell<VecDeque<T>>>);

pub(super) struct Feeder<T>(Weak<RefCell<VecDeque<T>>>);

pub(super) fn feed<T>() -> (Feeder<T>, Feed<T>) {
    let queue = Rc::default();
    (Feeder(Rc::downgrade(&queue)), Feed(queue))
}

impl<T> Feed<T> {
    pub fn take(&self) -> Option<T> {
        self.0.borrow_mut().pop_front()
    }

    pub fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }

    /// The writer has gone.
    pub fn has_ended(&self) -> bool {
        Rc::weak_count(&self.0) == 0
    }
}

impl<T> Feeder<T> {
    pub(super) fn is_read(&self) -> bool {
        self.0.strong_count() > 0
    }

    pub(super) fn push(&self, item: T) {
        let Some(queue) = self.0.upgrade() else { return };
        let mut queue = queue.borrow_mut();
        if queue.len() == MAX_QUEUED {
            queue.pop_front();
        }
        queue.push_back(item);
    }
}

/// Who wants to hear of which of a server's items.
#[derive(Default)]
pub(super) struct Watchers(Vec<(String, String, Feeder<String>)>);

impl Watchers {
    pub(super) fn add(&mut self, topic: &str, item: &str) -> Feed<String> {
        let (feeder, feed) = feed();
        self.0.retain(|(.., feeder)| feeder.is_read());
        self.0.push((topic.to_owned(), item.to_owned(), feeder));
        feed
    }

    /// Returns whether anybody heard.
    pub(super) fn tell(&self, topic: &str, item: &str, value: impl Fn() -> String) -> bool {
        let wants = |(its_topic, its_item, feeder): &&(String, String, Feeder<String>)| {
            feeder.is_read() && its_topic.eq_ignore_ascii_case(topic) && its_item.eq_ignore_ascii_case(item)
        };
        self.0.iter().filter(wants).map(|(.., feeder)| feeder.push(value())).count() > 0
    }
}
