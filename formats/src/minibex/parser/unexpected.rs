//! Says what went wrong in a parse, and guesses why.

use super::Parser;
use crate::minibex::builtin::{BUILTINS, UNSUPPORTED};
use crate::minibex::finding::{Finding, Span};
use crate::minibex::lexer::{KEYWORDS, Kind};
use crate::minibex::syntax::Declaration;

impl Parser<'_> {
    #[cold]
    pub(super) fn unexpected(&self, wanted: &str) -> Box<Finding> {
        let (span, found) = (self.token.span, self.token.span.excerpt(self.text));
        let error = Finding::new(span, format!("expected {wanted}, found `{found}`"));
        match self.token.kind {
            Kind::EndOfText => {
                let end = self.previous.span.end;
                Finding::new(
                    Span { start: end, end },
                    format!("expected {wanted}, but the model ends"),
                )
            }
            Kind::UnclosedComment => Finding::new(span, "this comment is never closed"),
            Kind::Stray => stray(span, self.text),
            _ if self.at_word("integer") => integer(span),
            Kind::Name if near_keyword(&found).is_some() => suggest(error, near_keyword(&found)),
            Kind::Name | Kind::Decimal | Kind::Pi | Kind::Open if self.follows_operand() => {
                error.help("multiplication needs `*`, as in `2*x`")
            }
            Kind::Comma | Kind::Semicolon | Kind::Decimal => error.or_decimal_comma(self.nearby()),
            _ => error,
        }
    }

    /// Whether an operand has just ended on this line.
    fn follows_operand(&self) -> bool {
        let gap = Span { start: self.previous.span.end, end: self.token.span.start };
        matches!(self.previous.kind, Kind::Name | Kind::Decimal | Kind::Pi | Kind::Close)
            && self.scope.sees_variables | (self.previous.kind != Kind::Name)
            && !gap.of(self.text).contains('\n')
    }

    /// The text from the last `[` or separator to just past the next token.
    fn nearby(&self) -> &[u8] {
        let (bytes, span) = (self.text.as_bytes(), self.token.span);
        let start = bytes[..span.start as usize].iter().rposition(|b| b"[;\n".contains(b));
        &bytes[start.unwrap_or(0)..bytes.len().min(span.end as usize + 1)]
    }

    /// A misspelt keyword looks like the start of a declaration.
    #[cold]
    pub(super) fn unexpected_in_declaration(
        &self,
        declared: &Declaration,
        wanted: &str,
    ) -> Box<Finding> {
        let name = declared.name.excerpt(self.text);
        match near_keyword(&name) {
            _ if name.eq_ignore_ascii_case("integer") => integer(declared.name),
            None => self.unexpected(wanted),
            near => suggest(Finding::new(declared.name, format!("unknown keyword `{name}`")), near),
        }
    }

    #[cold]
    pub(super) fn unknown_name(&self, span: Span) -> Box<Finding> {
        let name = span.excerpt(self.text);
        let is = |word: &str| name.eq_ignore_ascii_case(word);
        if is("integer") && self.at(Kind::Open) {
            return integer(span);
        } else if UNSUPPORTED.into_iter().any(is) {
            return Finding::unsupported(span, &format!("the function `{name}`"));
        } else if is("nan") {
            return Finding::new(span, "NaN is not a number that a model can use");
        }
        let error = Finding::new(span, format!("unknown name `{name}`"));
        if name == "e" {
            return error.help("write Euler's number as `exp(1)`, and e^x as `exp(x)`");
        }
        let builtins = BUILTINS.iter().map(|builtin| builtin.name).chain(["sum"]);
        let builtins = builtins.filter(|_| self.at(Kind::Open)).chain(["pi"]);
        suggest(error, nearest(&name, self.scope.names().chain(builtins)).or(near_keyword(&name)))
    }

    #[cold]
    pub(super) fn hidden_variable(&self, span: Span) -> Box<Finding> {
        Finding::new(
            span,
            format!("the variable `{}` cannot be used here", span.excerpt(self.text)),
        )
        .help("sizes and bounds are constant, and a function sees only its arguments")
    }

    #[cold]
    pub(super) fn wrong_arguments(
        &self,
        name: Span,
        least: usize,
        or_more: bool,
        found: u32,
    ) -> Box<Finding> {
        let (call, name) = (self.since(name), name.excerpt(self.text));
        let noun = match (least, or_more) {
            (_, true) => "or more arguments",
            (1, _) => "argument",
            _ => "arguments",
        };
        let error = Finding::new(call, format!("`{name}` takes {least} {noun}, not {found}"));
        if found as usize > least {
            error.or_decimal_comma(call.of(self.text).as_bytes())
        } else {
            error
        }
    }
}

fn integer(span: Span) -> Box<Finding> {
    Finding::new(span, "integer variables are declared among the constraints")
        .help("write `integer(x);` there, as a constraint of its own")
}

fn stray(span: Span, text: &str) -> Box<Finding> {
    let code = span.of(text).chars().next().map_or(0, u32::from);
    let message = format!("unexpected character `{}` (U+{code:04X})", span.excerpt(text));
    let error = Finding::new(span, message);
    match span.of(text) {
        "#" | "%" => error.help("a comment starts with `//`"),
        "²" | "³" | "⁴" => error.help("write a power with `^`, as in `x^2`"),
        "√" => error.help("write a square root as `sqrt(x)`"),
        "|" => error.help("write a magnitude as `abs(x)`"),
        "∈" => error.help("write `in`"),
        "{" | "}" => error.help("group with round brackets"),
        letter if letter.chars().all(char::is_alphabetic) => {
            error.help("a name has only ASCII letters, digits and `_`")
        }
        _ => error,
    }
}

fn suggest(error: Box<Finding>, near: Option<&str>) -> Box<Finding> {
    match near {
        Some(near) => error.help(format!("did you mean `{near}`?")),
        None => error,
    }
}

fn near_keyword(word: &str) -> Option<&'static str> {
    let keywords = KEYWORDS.iter().map(|&(keyword, _)| keyword);
    let word = word.to_ascii_lowercase();
    match word.as_str() {
        "var" | "vars" => Some("variables"),
        "min" => Some("minimize"),
        "max" => Some("maximize"),
        "subject" => Some("constraints"),
        _ => nearest(&word, keywords.filter(|keyword| keyword.len() > 3)),
    }
}

/// The known name that is fewest slips away, if it is close enough to be what was meant.
fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let (name, most) = (name.to_ascii_lowercase(), (name.len() + 1) / 3);
    known
        .filter(|known| known.len().abs_diff(name.len()) <= most)
        .map(|known| (strsim::osa_distance(&name, &known.to_ascii_lowercase()), known))
        .filter(|&(slips, _)| slips <= most)
        .min_by_key(|&(slips, _)| slips)
        .map(|(_, known)| known)
}
