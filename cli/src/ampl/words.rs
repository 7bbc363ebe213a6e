//! Splits options into keys and values, by the rules of AMPL's solver library.

use crate::error::Error;

/// A key in lower case, and its value unless the text ends first.
pub type KeyAndValue = (String, Option<String>);

const QUOTES: [char; 2] = ['\'', '"'];

/// Keys and values alternate, with `=` or blanks between them. A value reaches to the next blank,
/// unless it starts with a quote.
pub fn pairs(mut text: &str) -> Result<Vec<KeyAndValue>, Error> {
    let mut found = Vec::new();
    loop {
        text = text.trim_start();
        if text.is_empty() {
            return Ok(found);
        }
        // Some shells leave the quotes around a whole list of options.
        if text.starts_with(QUOTES) {
            found.extend(pairs(&word(&mut text)?)?);
            continue;
        }
        let (key, rest) = text.split_at(text.find(ends_key).unwrap_or(text.len()));
        text = rest.trim_start_matches(ends_key);
        let value = (!text.is_empty()).then(|| word(&mut text)).transpose()?;
        found.push((key.to_lowercase(), value));
    }
}

/// An argument such as `checkpoint=my runs/a` is one option whose quotes are gone: a shell takes them
/// off, and Pyomo writes none. This puts them back, unless what follows the blank is another option.
pub fn requoted(argument: &str, is_key: impl Fn(&str) -> bool) -> String {
    let is_one_value = |value: &str| {
        let second = value.split_whitespace().nth(1);
        !value.trim_start().starts_with(QUOTES)
            && !value.contains('=')
            && second.is_some_and(|word| !is_key(&word.to_lowercase()))
    };
    match argument.split_once('=') {
        Some((key, value)) if is_key(&key.to_lowercase()) && is_one_value(value) => {
            format!("{key}='{}'", value.replace('\'', "''"))
        }
        _ => argument.to_owned(),
    }
}

fn ends_key(character: char) -> bool {
    character.is_whitespace() || character == '='
}

/// Takes a word off the start of `text`. Inside quotes, a doubled quote stands for one.
fn word(text: &mut &str) -> Result<String, Error> {
    let whole = *text;
    let Some(quote) = whole.chars().next().filter(|first| QUOTES.contains(first)) else {
        let (word, rest) = whole.split_once(char::is_whitespace).unwrap_or((whole, ""));
        *text = rest;
        return Ok(word.to_owned());
    };
    let mut parts = Vec::new();
    while let Some(opened) = text.strip_prefix(quote) {
        let unclosed = || Error::Value(format!("the quote is never closed in the option {whole}"));
        let (part, rest) = opened.split_once(quote).ok_or_else(unclosed)?;
        parts.push(part);
        *text = rest;
    }
    Ok(parts.join(&quote.to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled(text: &str) -> String {
        let pair = |(key, value): KeyAndValue| format!("{key}<{}>", value.unwrap_or("none".into()));
        pairs(text).unwrap().into_iter().map(pair).collect()
    }

    #[test]
    fn quotes_hold_blanks_and_quotes() {
        assert_eq!(spelled(" A=1 b = 2\tc 3 d"), "a<1>b<2>c<3>d<none>");
        assert_eq!(spelled(r#"a="x y" b='it''s "so"' c=''"#), r#"a<x y>b<it's "so">c<>"#);
        assert_eq!(spelled("a=n=3/it's 'b=1 c=2'"), "a<n=3/it's>b<1>c<2>");
        assert!(pairs("a='x y").unwrap_err().to_string().contains("never closed"));
    }

    #[test]
    fn an_argument_may_have_lost_its_quotes() {
        let argument = |text| spelled(&requoted(text, |key| ["a", "b"].contains(&key)));
        assert_eq!(argument("a=Ann's runs/x"), "a<Ann's runs/x>");
        assert_eq!(argument("a='x y'"), "a<x y>");
        assert_eq!(argument("a=1 b 2"), "a<1>b<2>");
        assert_eq!(argument("a=1 c=2"), "a<1>c<2>");
    }
}
