//! Putting words together for a message.

/// `a`, `a and b`, `a, b and c`.
pub fn listed(items: &[String], last_joint: &str) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => format!("{} {last_joint} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// Such as `1 node` or `2 nodes`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
