//! The words of an expression.

use devs_kernel::printable;

use crate::{Error, error::Result};

/// Longer symbols come before those that start them.
const SYMBOLS: [&str; 27] = [
    "::", "==", "!=", "<>", "<=", ">=", "&&", "||", "<", ">", "!", "=", "+", "-", "*", "/", "%", "^", "(", ")", "[",
    "]", "{", "}", ",", ".", ":",
];

#[derive(Debug, Clone, PartialEq)]
pub enum Token<'a> {
    Number(&'a str),
    Name(&'a str),
    Text(String),
    Symbol(&'static str),
}

/// Each token, with the text from there on.
pub fn tokens(text: &str) -> Result<Vec<(Token<'_>, &str)>> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let span = |part: fn(char) -> bool| rest.find(|c| !part(c)).unwrap_or(rest.len());
        let after_dot = matches!(tokens[..], [.., (Token::Name(_) | Token::Symbol("]"), _), (Token::Symbol("."), _)]);
        let (token, length) = if first.is_ascii_digit() && after_dot {
            let length = span(|c| c.is_ascii_digit());
            (Token::Name(&rest[..length]), length)
        } else if first.is_ascii_digit() || starts_a_fraction(rest, tokens.last().map(|(token, _)| token)) {
            let length = number_length(rest);
            (Token::Number(&rest[..length]), length)
        } else if first.is_alphabetic() || first == '_' {
            let length = span(|c| c.is_alphanumeric() || c == '_');
            (Token::Name(&rest[..length]), length)
        } else if first == '\'' {
            let length = rest[1..].find('\'').ok_or_else(|| Error::input("a name in quotes has no closing `'`"))?;
            (Token::Name(&rest[1..=length]), length + 2)
        } else if first == '"' {
            string(rest)?
        } else if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
            (Token::Symbol(symbol), symbol.len())
        } else {
            return Err(Error::input(format!("`{}` has no meaning in an expression", printable(&first.to_string()))));
        };
        tokens.push((token, rest));
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

fn starts_a_fraction(text: &str, before: Option<&Token>) -> bool {
    text.strip_prefix('.').is_some_and(|digits| digits.starts_with(|c: char| c.is_ascii_digit()))
        && matches!(before, None | Some(Token::Symbol(_)))
        && before != Some(&Token::Symbol("]"))
}

/// Takes in letters too, so that `5s` is refused as a whole.
fn number_length(text: &str) -> usize {
    let mut previous = ' ';
    let ends = |c: char| {
        let signed_exponent = matches!((previous, c), ('e' | 'E', '+' | '-'));
        previous = c;
        !(c.is_alphanumeric() || c == '.' || c == '_' || signed_exponent)
    };
    text.find(ends).unwrap_or(text.len())
}

fn string(text: &str) -> Result<(Token<'static>, usize)> {
    let (mut string, mut chars) = (String::new(), text[1..].chars());
    while let Some(c) = chars.next() {
        string.push(match c {
            '"' => return Ok((Token::Text(string), text.len() - chars.as_str().len())),
            '\\' => escape(&mut chars)
                .ok_or_else(|| Error::input(r#"a string's escapes are \n, \r, \t, \", \\ and \u{1b}"#))?,
            _ => c,
        });
    }
    Err(Error::input("a string has no closing `\"`"))
}

fn escape(chars: &mut std::str::Chars) -> Option<char> {
    match chars.next()? {
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        'u' => {
            let text = chars.as_str();
            let (digits, rest) = match text.strip_prefix('{') {
                Some(braced) => braced.split_once('}')?,
                None => text.split_at_checked(4)?,
            };
            *chars = rest.chars();
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)
        }
        c => matches!(c, '"' | '\\' | '\'' | '/').then_some(c),
    }
}
