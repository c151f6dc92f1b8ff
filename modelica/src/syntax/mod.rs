//! From text to a syntax tree. The parser goes on after a mistake, so that one pass finds them all.

pub mod ast;
mod classes;
mod cursor;
mod expressions;
mod lexer;
mod statements;

use cursor::Parser;
pub use lexer::{KEYWORDS, keyword_like};
use lexer::{Kind, Token};

use crate::diagnostic::Report;

/// Tokens that may be parsed over again in the search for keywords in the wrong case.
const REPARSED_TOKENS: usize = 2_000_000;

/// Parses one file, and adds its mistakes to `reports`.
pub fn parse(text: &str, file: u32, reports: &mut Vec<Report>) -> ast::File {
    let mut tokens = lexer::tokenize(text, file, reports);
    let mut budget = REPARSED_TOKENS;
    loop {
        let mut parser = Parser::new(text, &tokens);
        let top = parser.file();
        let Parser { reports: mut found, skipped, first_error, .. } = parser;
        if let Some(report) = first_error.and_then(|at| mend_keyword(text, &mut tokens, at, &mut budget)) {
            reports.push(report);
            continue;
        }
        reports.append(&mut found);
        let word = |token: &Token| &text[token.span.range()];
        let first = |wanted| tokens.iter().find(|token| word(token) == wanted).map(|token| token.span);
        let mentions_devs =
            tokens.iter().any(|token| token.kind == Kind::Name && word(token).to_lowercase().contains("devs"));
        let continuous = ["der", "equation", "Modelica"].into_iter().find_map(first);
        return ast::File { top, skipped, mentions_devs, continuous };
    }
}

/// Parses text that is one expression, such as the value of a parameter on the command line.
pub fn parse_expression(text: &str) -> Option<ast::Expr> {
    let mut reports = Vec::new();
    let tokens = lexer::tokenize(text, 0, &mut reports);
    let mut parser = Parser::new(text, &tokens);
    let expr = parser.expression().ok()?;
    (parser.at_end_of_file() && reports.is_empty() && parser.reports.is_empty()).then_some(expr)
}

/// `Model` and `End` are good names, so one counts as a keyword in the wrong case only if reading it as that keyword
/// gets the parser past the error at token `error`.
fn mend_keyword(text: &str, tokens: &mut [Token], error: usize, budget: &mut usize) -> Option<Report> {
    let candidates: Vec<_> = (0..=error)
        .rev()
        .filter(|&at| tokens[at].kind == Kind::Name)
        .filter_map(|at| Some((at, keyword_like(&text[tokens[at].span.range()])?)))
        .take(8)
        .collect();
    let mut best = None;
    let mut furthest = error;
    for (at, keyword) in candidates {
        *budget = budget.checked_sub(tokens.len())?;
        tokens[at].kind = Kind::Fixed(keyword);
        let mut parser = Parser::new(text, tokens);
        parser.file();
        let reached = parser.first_error.unwrap_or(usize::MAX);
        tokens[at].kind = Kind::Name;
        if reached > furthest {
            (best, furthest) = (Some((at, keyword)), reached);
        }
    }
    let (at, keyword) = best?;
    tokens[at].kind = Kind::Fixed(keyword);
    let message = format!("`{}` is a keyword in the wrong case", &text[tokens[at].span.range()]);
    Some(Report::error(tokens[at].span, message).help(format!("keywords are lower case: write `{keyword}`")))
}
