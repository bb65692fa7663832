//! The printed receipt.

use crate::order::{Entry, Field};

pub(crate) const FIRM: &str = "HARBOUR CHANDLERS";
const WIDTH: usize = 44;

/// Few enough for a terminal that can only print its screen.
pub(crate) fn lines(number: u32, entry: &Entry) -> Vec<String> {
    let rule = |ch: &str| ch.repeat(WIDTH);
    let spread = |left: &str, right: String| format!("{left}{right:>0$}", WIDTH - left.len());
    let mut lines = vec![
        rule("="),
        spread(FIRM, format!("RECEIPT {number}")),
        rule("="),
        format!("Sold to  {}", entry.text(Field::Customer)),
    ];
    lines.extend(
        Some(entry.text(Field::Town)).filter(|town| !town.is_empty()).map(|town| format!("{:9}{town}", "")),
    );
    lines.push(rule("-"));
    lines.extend(entry.lines().map(|line| {
        let item = format!(
            "{}  {:14}{:>4} x {:>5}",
            line.part.number, line.part.name, line.quantity, line.part.price
        );
        spread(&item, line.amount().to_string())
    }));
    lines.extend(
        entry.carriage().map(|(name, price)| spread(&format!("Carriage by {name}"), price.to_string())),
    );
    lines.extend([rule("-"), spread("TOTAL", entry.total().to_string()), String::new()]);
    lines
}
