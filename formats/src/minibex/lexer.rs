//! Splits a model into tokens, without allocating.

use super::finding::Span;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Name,
    Decimal,
    /// `#` and the bits of a double in hexadecimal.
    Bits,
    Pi,
    Infinity,
    Plus,
    Minus,
    Star,
    Slash,
    Caret,
    Prime,
    Open,
    Close,
    OpenSquare,
    CloseSquare,
    Comma,
    Semicolon,
    Colon,
    Equal,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Constants,
    Variables,
    Function,
    Return,
    Minimize,
    Maximize,
    Constraints,
    For,
    End,
    UnclosedComment,
    /// A character that starts no token.
    Stray,
    EndOfText,
}

pub const KEYWORDS: [(&str, Kind); 11] = [
    ("constants", Kind::Constants),
    ("variables", Kind::Variables),
    ("function", Kind::Function),
    ("return", Kind::Return),
    ("minimize", Kind::Minimize),
    ("minimise", Kind::Minimize),
    ("maximize", Kind::Maximize),
    ("maximise", Kind::Maximize),
    ("constraints", Kind::Constraints),
    ("for", Kind::For),
    ("end", Kind::End),
];

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// The first token of `text` at or after the byte `from`.
pub fn token(text: &str, from: u32) -> Token {
    let mut start = from as usize;
    loop {
        let (kind, length) = piece(text, start);
        if let Some(kind) = kind {
            return Token {
                kind,
                span: Span { start: start as u32, end: (start + length) as u32 },
            };
        }
        start += length;
    }
}

/// The kind and length of what starts at `start`. White space and comments have no kind.
#[inline]
fn piece(text: &str, start: usize) -> (Option<Kind>, usize) {
    let rest = &text.as_bytes()[start..];
    let (kind, length) = match rest {
        [] => (Kind::EndOfText, 0),
        [b' ' | b'\n' | b'\t', ..] => return (None, 1),
        [b'/', b'/', ..] => return (None, run(rest, |&b| b != b'\n')),
        [b'/', b'*', ..] => match text[start + 2..].find("*/") {
            Some(inside) => return (None, inside + 4),
            None => (Kind::UnclosedComment, 2),
        },
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => word(rest),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Kind::Decimal, decimal(rest)),
        [b'#', digit, ..] if digit.is_ascii_hexdigit() => {
            (Kind::Bits, 1 + run(&rest[1..], u8::is_ascii_hexdigit))
        }
        [b'*', b'*', ..] => (Kind::Caret, 2),
        [b'<', b'=', ..] => (Kind::LessEqual, 2),
        [b'>', b'=', ..] => (Kind::GreaterEqual, 2),
        [b'=', b'=', ..] => (Kind::Equal, 2),
        _ => {
            let character = text[start..].chars().next().unwrap_or_default();
            return (symbol(character), character.len_utf8());
        }
    };
    (Some(kind), length)
}

fn run(bytes: &[u8], belongs: impl Fn(&u8) -> bool) -> usize {
    bytes.iter().take_while(|b| belongs(b)).count()
}

fn word(bytes: &[u8]) -> (Kind, usize) {
    let word = &bytes[..run(bytes, |&b| b.is_ascii_alphanumeric() || b == b'_')];
    let keyword = KEYWORDS.iter().find(|(name, _)| name.as_bytes().eq_ignore_ascii_case(word));
    (keyword.map_or(Kind::Name, |&(_, kind)| kind), word.len())
}

fn decimal(bytes: &[u8]) -> usize {
    let digits = |from: usize| from + run(&bytes[from..], u8::is_ascii_digit);
    let whole = digits(0);
    let end = if bytes.get(whole) == Some(&b'.') { digits(whole + 1) } else { whole };
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        // An exponent with the minus sign U+2212 or the en dash U+2013.
        [b'e' | b'E', 0xE2, 0x88, 0x92, b'0'..=b'9', ..]
        | [b'e' | b'E', 0xE2, 0x80, 0x93, b'0'..=b'9', ..] => digits(end + 4),
        _ => end,
    }
}

/// The minus signs that come with pasted text.
pub const DASHES: [char; 2] = ['−', '–'];

fn symbol(character: char) -> Option<Kind> {
    Some(match character {
        '+' => Kind::Plus,
        '-' => Kind::Minus,
        '*' | '×' | '·' | '⋅' | '∗' => Kind::Star,
        '/' | '÷' => Kind::Slash,
        '^' => Kind::Caret,
        '\'' | '’' | '′' => Kind::Prime,
        '(' => Kind::Open,
        ')' => Kind::Close,
        '[' => Kind::OpenSquare,
        ']' => Kind::CloseSquare,
        ',' => Kind::Comma,
        ';' => Kind::Semicolon,
        ':' => Kind::Colon,
        '=' => Kind::Equal,
        '<' => Kind::Less,
        '>' => Kind::Greater,
        '≤' => Kind::LessEqual,
        '≥' => Kind::GreaterEqual,
        'π' => Kind::Pi,
        '∞' => Kind::Infinity,
        _ if DASHES.contains(&character) => Kind::Minus,
        // A zero-width space, a byte-order mark, and the end-of-file mark of DOS.
        '\u{200B}' | '\u{FEFF}' | '\u{1A}' => return None,
        _ if character.is_whitespace() => return None,
        _ => Kind::Stray,
    })
}
