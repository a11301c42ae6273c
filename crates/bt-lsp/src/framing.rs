//! Cutting the client's bytes into messages, each a header with its length and then JSON.
//!
//! After a damaged message, reading goes on at the next header. The `lsp-server` crate would end
//! the connection there.

use std::io::{self, BufRead, Read, Write};

use serde_json::Value as Json;

use crate::tuning::TUNING;

/// The JSON of a message, or why there is none.
pub type Frame = Result<Json, String>;

const LENGTH: &[u8] = b"content-length:";

pub fn write(message: &Json, out: &mut impl Write) -> io::Result<()> {
    let body = message.to_string();
    write!(out, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    out.flush()
}

/// What follows `Content-Length:` on a whole line. The rest of a damaged message may stand before
/// it. No line of valid JSON has one, since a line cannot end inside a string.
fn length_on(line: &[u8]) -> Option<&[u8]> {
    let line = line.strip_suffix(b"\n")?;
    let mut windows = line.windows(LENGTH.len());
    let start = windows.rposition(|window| window.eq_ignore_ascii_case(LENGTH))?;
    let value = line[start + LENGTH.len()..].trim_ascii();
    if value.contains(&b'"') {
        return None;
    }
    Some(value)
}

fn is_header_field(line: &[u8]) -> bool {
    let is_of_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'-';
    line.iter().find(|byte| !is_of_name(byte)) == Some(&b':')
}

fn parse_length(value: &[u8]) -> Result<u64, String> {
    let value = String::from_utf8_lossy(value);
    match value.parse() {
        Ok(length) if length <= TUNING.longest_message => Ok(length),
        _ => Err(format!(
            "`Content-Length` must be a number up to {}, not `{value}`",
            TUNING.longest_message
        )),
    }
}

/// The UTF-16 unit of the `\uXXXX` at `at`.
fn escaped_unit(text: &str, at: usize) -> Option<u16> {
    let digits = text.get(at..at + 6)?.strip_prefix("\\u")?;
    u16::from_str_radix(digits, 16).ok()
}

/// An editor's text may hold stray bytes, or half of a surrogate pair. Each becomes U+FFFD, so that
/// the rest of the text is not lost.
fn decode(body: &[u8]) -> String {
    let mut text = String::from_utf8_lossy(body).into_owned();
    let mut at = 0;
    while at < text.len() {
        if text.as_bytes()[at] != b'\\' {
            at += 1;
            continue;
        }
        match (escaped_unit(&text, at), escaped_unit(&text, at + 6)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => at += 12,
            (Some(0xd800..0xe000), _) => text.replace_range(at..at + 6, "\\ufffd"),
            _ => at += 2,
        }
    }
    text
}

pub struct Frames<R> {
    input: R,
    /// The last line of a damaged message, in which the next header may have begun.
    unread: Vec<u8>,
    /// Whether the last message was damaged, so that what is left of it is no further fault.
    is_lost: bool,
}

impl<R: BufRead> Frames<R> {
    pub fn new(input: R) -> Self {
        Self {
            input,
            unread: Vec::new(),
            is_lost: false,
        }
    }

    /// Adds at most `most` bytes, up to the end of a line. `None` once the input has ended.
    fn read_line(&mut self, text: &mut Vec<u8>, most: u64) -> Option<()> {
        match self.input.by_ref().take(most).read_until(b'\n', text) {
            Ok(0) | Err(_) => None,
            Ok(_) => Some(()),
        }
    }

    /// Reads a header, and gives the length of the body.
    fn header(&mut self) -> Option<Result<u64, String>> {
        let mut length = None;
        let mut has_fields = false;
        loop {
            let mut line = std::mem::take(&mut self.unread);
            if !line.ends_with(b"\n") {
                self.read_line(&mut line, TUNING.longest_message)?;
            }
            if line.trim_ascii().is_empty() {
                if length.is_some() {
                    return length;
                } else if has_fields {
                    return Some(Err("this header has no `Content-Length`".into()));
                }
            } else if length.is_some() && !is_header_field(&line) {
                self.unread = line;
                return Some(Err("a blank line must end the header".into()));
            } else if let Some(value) = length_on(&line) {
                length = Some(parse_length(value));
            } else if !self.is_lost {
                if !is_header_field(&line) {
                    return Some(Err("a message must start with `Content-Length`".into()));
                }
                has_fields = true;
            }
        }
    }

    fn body(&mut self, length: u64) -> Option<Frame> {
        let mut body = Vec::new();
        let mut line_start = 0;
        while (body.len() as u64) < length {
            line_start = body.len();
            self.read_line(&mut body, length - line_start as u64)?;
            if length_on(&body[line_start..]).is_some() {
                self.unread = body.split_off(line_start);
                return Some(Err(
                    "this message is shorter than its `Content-Length`".into()
                ));
            }
        }
        let frame = serde_json::from_str(&decode(&body));
        if frame.is_err() {
            self.unread = body.split_off(line_start);
        }
        Some(frame.map_err(|error| format!("this message is not JSON: {error}")))
    }
}

impl<R: BufRead> Iterator for Frames<R> {
    type Item = Frame;

    fn next(&mut self) -> Option<Frame> {
        let frame = match self.header()? {
            Ok(length) => self.body(length)?,
            Err(reason) => Err(reason),
        };
        self.is_lost = frame.is_err();
        Some(frame)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn frames(bytes: &[u8]) -> Vec<Option<Json>> {
        Frames::new(bytes).map(Result::ok).collect()
    }

    fn framed(body: &[u8]) -> Vec<u8> {
        let header = format!("Content-Length: {}\r\n\r\n", body.len());
        [header.as_bytes(), body].concat()
    }

    #[test]
    fn a_wrong_length_costs_only_its_own_message() {
        let body = r#"{"method": "é"}"#;
        for length in (0..200).filter(|&length| length != body.len()) {
            let mut bytes = format!("Content-Length: {length}\r\n\r\n{body}").into_bytes();
            bytes.extend(framed(b"[1]"));
            assert_eq!(frames(&bytes), [None, Some(json!([1]))], "{length}");
        }
    }

    #[test]
    fn each_damaged_message_is_reported_once() {
        let damaged: [&[u8]; 10] = [
            b"hello\nthere\r\n\r\n",
            b"{\"id\": 1}\n",
            b"\xff\x00\n",
            b"Content-Type: text\r\n\r\n{}",
            b"Content-Length: 2\r\n{}",
            b"Content-Length 2\r\n\r\n{}",
            b"Content-Length: two\r\n\r\n{\n}",
            b"Content-Length: -2\r\n\r\n{}",
            b"Content-Length: 99999999999\r\n\r\n{}",
            b"Content-Length: 5\r\n\r\n{\n\n,}",
        ];
        for bytes in damaged {
            let all = [&framed(b"1")[..], bytes, &framed(b"2")].concat();
            let expected = [Some(json!(1)), None, Some(json!(2))];
            assert_eq!(frames(&all), expected, "{}", bytes.escape_ascii());
        }
    }

    #[test]
    fn other_spellings_of_a_header() {
        for header in [
            "content-length:2\n\n",
            "\r\n\u{feff}Content-Length:  2 \r\n\r\n",
            "Content-Type: a\r\nContent-Length: 2\r\nOther: b\r\n\r\n",
        ] {
            assert_eq!(
                frames(format!("{header}{{}}").as_bytes()),
                [Some(json!({}))]
            );
        }
    }

    #[test]
    fn a_text_may_hold_anything() {
        let body = b"[\n\"Content-Length: 2\",\n\"\xff \\ud83d \\ude00\\ud83d\\ude00 \\\\ud83d\"]";
        let expected = json!(["Content-Length: 2", "\u{fffd} \u{fffd} \u{fffd}😀 \\ud83d"]);
        assert_eq!(frames(&framed(body)), [Some(expected)]);
    }
}
