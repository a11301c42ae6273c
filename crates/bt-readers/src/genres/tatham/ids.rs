//! Telling a game ID from other text that has a colon in it.

/// What may follow a size in a title such as `9x9:hard`.
const DIFFICULTIES: [&str; 10] = [
    "easy",
    "simple",
    "normal",
    "medium",
    "tricky",
    "hard",
    "difficult",
    "expert",
    "extreme",
    "evil",
];

fn is_in_params(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '.'
}

/// The size with its options, and the code.
fn parts(text: &str) -> Option<(&str, &str)> {
    let (params, code) = text.split_once([':', '#'])?;
    let are_params = params.starts_with(|c: char| c.is_ascii_digit())
        && params.chars().all(is_in_params)
        && !params.ends_with('.')
        && params.len() < 24;
    let is_code = !code.is_empty() && !code.contains([' ', '\t', ':']);
    (are_params && is_code).then_some((params, code))
}

/// Whether a text is a size, perhaps with options, then a colon and any code.
pub fn has_form(text: &str) -> bool {
    parts(text).is_some()
}

/// Whether `code`, after a size such as `9x9`, is the number or the name of a puzzle.
fn is_title(code: &str) -> bool {
    let first = code.split(',').next().unwrap_or_default();
    let is_number = first.len() < 6 && first.bytes().all(|byte| byte.is_ascii_digit());
    let is_name = is_number
        || DIFFICULTIES
            .iter()
            .any(|word| first.eq_ignore_ascii_case(word));
    is_name && !code.contains(['_', '/']) && code.matches(',').count() < 8
}

/// Whether `code`, after a single number, is that of a puzzle; and not the minutes of a time, or a
/// numbered sudoku.
fn is_coded(code: &str) -> bool {
    let first = code.split(',').next().unwrap_or_default();
    let has_run = first.contains(|c: char| c.is_ascii_lowercase() && c != 'x');
    let is_word = first == code && code.chars().all(char::is_alphabetic);
    let is_time = code.bytes().take(2).all(|byte| byte.is_ascii_digit());
    let is_row = first.len() >= 16 && !first.contains('/');
    let is_list = code.matches([',', '/']).count() >= 8 && !is_row && !is_time;
    is_list || has_run && !is_word && (code.contains('_') || code.len() >= 16)
}

/// `reads` says whether a text is an ID that can be read. One that cannot be read counts too, if
/// it is hardly anything else.
fn is_id(text: &str, reads: &impl Fn(&str) -> bool) -> bool {
    let Some((params, code)) = parts(text) else {
        return false;
    };
    let code = code.trim_end_matches(['.', ',', '!', '?']);
    if params.contains('x') {
        !is_title(code) || reads(text)
    } else {
        // A ratio such as `1:2` reads as a puzzle of one cell.
        let is_side = params
            .trim_end_matches(['a', 'j', 'k'])
            .parse::<u8>()
            .is_ok();
        is_side && is_coded(code) || code.len() >= 8 && reads(text)
    }
}

/// Whether a line is one word like an ID, whose size or colon has been spoilt.
pub fn is_damaged(text: &str) -> bool {
    let is_one_word = text.len() >= 10 && text.bytes().all(|byte| byte.is_ascii_graphic());
    let (head, code) = text.split_once(':').unwrap_or(("", text));
    let has_size = text.bytes().take(4).any(|byte| byte == b'x');
    let has_runs = code
        .matches(|c: char| c.is_ascii_alphabetic() && c != 'x')
        .count()
        >= 3;
    is_one_word
        && text.bytes().take(3).any(|byte| byte.is_ascii_digit())
        && has_runs
        && (has_size || !head.is_empty() && code.contains('_'))
        && !is_title(code)
        && !text.contains("://")
}

/// `text` up to the end of what follows its first colon. That tells whether it is an ID, and the
/// reader refuses any more.
fn first_field(text: &str) -> String {
    let mut fields = text.split([':', '#']).filter(|field| !field.is_empty());
    let params = fields.next().unwrap_or_default();
    format!(
        "{}{}",
        &text[..=params.len()],
        fields.next().unwrap_or_default()
    )
}

/// The IDs in a word, each with all that follows it up to the next.
pub fn find<'a>(word: &'a str, reads: &impl Fn(&str) -> bool) -> Vec<&'a str> {
    let mut ids = Vec::new();
    let (mut end, mut searched) = (word.len(), word.len());
    // From the right, since the size of one ID may follow a comma of the ID before it.
    while let Some(colon) = word[..searched].rfind([':', '#']) {
        let start = word[..colon].trim_end_matches(is_in_params).len();
        let is_inside_code = word[..start].trim_start_matches('_').ends_with(['_', '/']);
        if start < colon && !is_inside_code && is_id(&first_field(&word[start..end]), reads) {
            ids.push(&word[start..end]);
            (end, searched) = (start, start);
        } else {
            searched = colon;
        }
    }
    ids.reverse();
    ids
}
