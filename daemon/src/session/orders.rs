//! Carries out what the workbench asks for.

use guise_ports::Signal;
use guise_workbench::{Order, Request, Ticket};

use super::Session;

impl Session {
    pub(super) fn carry_out_order(&mut self, ticket: Ticket, order: Order) {
        let now = self.clock.elapsed;
        match order {
            Order::DropDtr(Some(length)) => self.link.signal(Signal::DropDtr, length, now),
            Order::DropDtr(None) if self.link.carries(Signal::DropDtr) => self.link.close_when_sent(now),
            Order::DropDtr(None) => {}
            Order::Binary(is_on) => self.link.set_binary(is_on),
            Order::EndSession => {
                self.link.flush(now);
                self.disconnect();
                self.bench.request(Request::CloseSession);
            }
        }
        self.bench.answer(ticket, Ok(()));
    }
}
