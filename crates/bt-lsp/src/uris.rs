//! URIs as editors write them.
//!
//! Many leave characters such as `[` or a space unescaped, which RFC 3986 forbids. So a URI is
//! mended when it comes in, and gets the editor's spelling back when it goes out.

use std::collections::HashMap;

use ls_types::Uri;
use serde_json::Value as Json;

/// Escapes all but letters, digits, the escapes that are already there, and the marks in `kept`.
fn escaped(text: &str, kept: &[u8]) -> String {
    let bytes = text.as_bytes();
    let mut escaped = String::new();
    for (at, &byte) in bytes.iter().enumerate() {
        let is_escape = matches!(bytes[at..], [b'%', high, low, ..]
            if high.is_ascii_hexdigit() && low.is_ascii_hexdigit());
        if byte.is_ascii_alphanumeric() || is_escape || kept.contains(&byte) {
            escaped.push(byte.into());
        } else {
            escaped += &format!("%{byte:02X}");
        }
    }
    escaped
}

/// A valid URI for any text. In that of a file, `?` and `#` are taken as part of the path.
pub fn mended(text: &str) -> Uri {
    const IN_PATH: &[u8] = b"/:@-._~!$&'()*+,;=";
    let spelling = match text.split_once(':') {
        _ if text.starts_with('/') => format!("file://{}", escaped(text, IN_PATH)),
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => {
            format!("file:{}", escaped(rest, IN_PATH))
        }
        _ => text.into(),
    };
    spelling.parse().unwrap_or_else(|_| {
        let opaque = format!("unknown:///{}", escaped(text, b"/.-_"));
        opaque.parse().expect("all that could be wrong is escaped")
    })
}

/// Visits each URI in a message: the members called `uri`, and the keys of an edit's `changes`.
fn respell(json: &mut Json, spelling: &mut impl FnMut(String) -> String) {
    match json {
        Json::Array(items) => {
            for item in items {
                respell(item, spelling);
            }
        }
        Json::Object(members) => {
            for (key, value) in members {
                match (key.as_str(), value) {
                    ("uri", Json::String(uri)) => *uri = spelling(std::mem::take(uri)),
                    ("changes", Json::Object(changes)) => {
                        for (uri, edits) in std::mem::take(changes) {
                            changes.insert(spelling(uri), edits);
                        }
                    }
                    (_, value) => respell(value, spelling),
                }
            }
        }
        _ => {}
    }
}

/// The editor's spelling of each URI that had to be mended.
#[derive(Default)]
pub struct Spellings(HashMap<String, String>);

impl Spellings {
    pub fn mend(&mut self, incoming: &mut Json) {
        respell(incoming, &mut |written| {
            let valid = mended(&written).as_str().to_owned();
            if valid == written {
                self.0.remove(&valid);
            } else {
                self.0.insert(valid.clone(), written);
            }
            valid
        });
    }

    pub fn restore(&self, outgoing: &mut Json) {
        if !self.0.is_empty() {
            respell(outgoing, &mut |valid| {
                self.0.get(&valid).cloned().unwrap_or(valid)
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;
    use serde_json::json;

    use super::*;

    #[test]
    fn any_text_becomes_a_uri_and_comes_back_as_it_was() {
        let parts = [
            "file:", "FILE:", "git:", "/", "//", ":", "@", "[", "]", "%", "%5B", "4", "a", " ",
            "é", "#", "?", "\\", "\0",
        ];
        let random = &mut ChaCha8Rng::seed_from_u64(1);
        for _ in 0..5000 {
            let text: String = (0..random.random_range(0..7))
                .map(|_| *parts.choose(random).unwrap())
                .collect();
            let written = json!({"place": [{"uri": text}], "changes": {&text: []}});
            let mut message = written.clone();
            let mut spellings = Spellings::default();
            spellings.mend(&mut message);
            let uri = message["place"][0]["uri"].as_str().unwrap();
            assert!(uri.parse::<Uri>().is_ok() && message["changes"][uri].is_array());
            spellings.restore(&mut message);
            assert_eq!(message, written);
        }
    }
}
