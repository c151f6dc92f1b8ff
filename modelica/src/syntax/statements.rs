//! The grammar of `algorithm` and `equation` sections.

use super::ast::{Equation, Expr, ExprKind, Iterator, Statement};
use super::cursor::{Parse, Parser};
use super::lexer::Kind;
use crate::diagnostic::Report;
use crate::limits;
use crate::source::Span;

type Branches<T> = (Vec<(Expr, Vec<T>)>, Vec<T>);

impl Parser<'_> {
    fn at_end_of_block(&self) -> bool {
        let ends = [
            "end",
            "else",
            "elseif",
            "algorithm",
            "equation",
            "protected",
            "function",
            "class",
            "model",
            "record",
            "package",
            "type",
            "parameter",
            "constant",
            "input",
            "output",
        ];
        let public = self.word_ahead(0) == "public" && !matches!(self.fixed_ahead(1), ":=" | "." | "[" | "(");
        self.at_end_of_file() || ends.contains(&self.fixed()) || public
    }

    fn block<T>(&mut self, item: fn(&mut Self) -> Parse<T>, invalid: fn(Span) -> T) -> Vec<T> {
        let mut items = Vec::new();
        while !self.at_end_of_block() {
            let (start, span) = (self.at, self.span());
            let parsed = match self.fixed() {
                "annotation" | ";" => self.comment().map(|()| None),
                _ => self.nested(item).map(Some),
            };
            let finished = parsed.and_then(|parsed| {
                items.extend(parsed);
                self.comment()?;
                self.semicolon()
            });
            if finished.is_err() {
                self.recover(start);
                items.push(invalid(span));
            }
        }
        items
    }

    pub fn statements(&mut self) -> Vec<Statement> {
        self.block(Self::statement, Statement::Invalid)
    }

    pub fn equations(&mut self) -> Vec<Equation> {
        self.block(Self::equation, Equation::Invalid)
    }

    fn statement(&mut self) -> Parse<Statement> {
        let span = self.span();
        Ok(match self.fixed() {
            "if" => {
                let (branches, otherwise) = self.branches(Self::statements);
                Statement::If(branches, otherwise)
            }
            "for" => {
                let iterators = self.header("loop", Self::iterators);
                let body = self.body("for", span, Self::statements);
                iterators.map_or(Statement::Invalid(span), |iterators| Statement::For(iterators, body))
            }
            "while" => {
                let condition = self.header("loop", Self::condition);
                let body = self.body("while", span, Self::statements);
                condition.map_or(Statement::Invalid(span), |condition| Statement::While(condition, body))
            }
            "break" => {
                self.advance();
                Statement::Break(span)
            }
            "return" => {
                self.advance();
                if !matches!(self.fixed(), ";" | "end") {
                    let report = Report::error(span, "`return` takes no value");
                    return Err(self.report(report.help("assign the function's `output`, then write `return;`")));
                }
                Statement::Return
            }
            // `when` is not reserved, so it may also be a variable or a function.
            _ if self.word_ahead(0) == "when" && (self.ahead(1).kind == Kind::Name || self.fixed_ahead(1) == "not") => {
                let report = Report::error(span, "`when` belongs to a continuous model, which is no DEVS model");
                self.report(report.help("a transition runs only at an event, so write `if`"));
                self.skip_when();
                Statement::Invalid(span)
            }
            _ => self.assignment_or_call()?,
        })
    }

    fn skip_when(&mut self) {
        while !self.at_end_of_file() && (self.fixed() != "end" || self.word_ahead(1) != "when") {
            self.advance();
        }
        self.advance();
        self.advance();
    }

    fn assignment_or_call(&mut self) -> Parse<Statement> {
        if self.ahead(0).kind != Kind::Name {
            return Err(self.unexpected("a statement"));
        }
        let target = self.postfix()?;
        match (self.fixed(), self.fixed_ahead(1)) {
            (":=", _) => {}
            ("=" | "==", _) => {
                let report = Report::error(self.span(), format!("`{}` does not assign in a statement", self.fixed()));
                self.report(report.help("write `:=`"));
            }
            (sign @ ("+" | "-" | "*" | "/"), "=") => {
                let report = Report::error(self.span(), format!("`{sign}=` is no operator of this language"));
                return Err(self.report(report.help(format!("write `x := x {sign} ...`"))));
            }
            _ if matches!(target.kind, ExprKind::Call(..)) => return Ok(Statement::Call(target)),
            ("", "=" | ":=" | ";" | "[") if self.ahead(0).kind == Kind::Name => {
                let report = Report::error(target.span.to(self.span()), "a declaration cannot stand among statements");
                return Err(self.report(report.help("declare it before `algorithm`")));
            }
            _ => return Err(self.unexpected("`:=`")),
        }
        self.advance();
        Ok(Statement::Assign(target, self.expression()?))
    }

    fn equation(&mut self) -> Parse<Equation> {
        let span = self.span();
        match self.fixed() {
            "if" => {
                let (branches, otherwise) = self.branches(Self::equations);
                Ok(Equation::If(branches, otherwise))
            }
            "for" => {
                let iterators = self.header("loop", Self::iterators);
                let body = self.body("for", span, Self::equations);
                Ok(iterators.map_or(Equation::Invalid(span), |iterators| Equation::For(iterators, body)))
            }
            "connect" => {
                self.advance();
                self.expect("(")?;
                let arguments = self.list(")", Self::expression)?;
                Ok(Equation::Connect { arguments, span: span.to(self.previous()) })
            }
            _ if self.word_ahead(0).eq_ignore_ascii_case("connect") => Err(self.unexpected("`connect`")),
            _ if self.word_ahead(0) == "assert" => Ok(Equation::Assert(self.postfix()?)),
            _ if self.word_ahead(0) == "when" => {
                self.skip_when();
                Ok(Equation::Other(span))
            }
            _ => {
                self.expression()?;
                if !self.eat("=") && !self.eat(":=") {
                    let report = Report::error(span.to(self.previous()), "expected `connect(from, to)`");
                    return Err(self.report(report.help("declarations stand before `equation`")));
                }
                self.expression()?;
                Ok(Equation::Other(span.to(self.previous())))
            }
        }
    }

    fn branches<T>(&mut self, block: fn(&mut Self) -> Vec<T>) -> Branches<T> {
        let opened = self.span();
        let mut branches = Vec::new();
        loop {
            let span = self.span();
            let condition =
                self.header("then", Self::condition).unwrap_or(Expr { kind: ExprKind::Boolean(true), span });
            branches.push((condition, block(self)));
            if self.fixed() != "elseif" {
                break;
            }
        }
        let otherwise = if self.eat("else") { block(self) } else { Vec::new() };
        self.close("if", opened);
        (branches, otherwise)
    }

    /// What stands between a block's first keyword and `last`. After a mistake there, the block is still read as one.
    fn header<T>(&mut self, last: &str, parse: fn(&mut Self) -> Parse<T>) -> Option<T> {
        self.advance();
        let parsed = parse(self).ok();
        if parsed.is_none() {
            while !matches!(self.fixed(), "then" | "loop" | ";" | "end") && !self.at_end_of_file() {
                self.advance();
            }
            self.advance();
        } else if self.expect(last).is_err() && (matches!(self.fixed(), "then" | "loop") || self.word_ahead(0) == "do")
        {
            self.advance();
        }
        parsed
    }

    fn body<T>(&mut self, keyword: &str, opened: Span, block: fn(&mut Self) -> Vec<T>) -> Vec<T> {
        let body = block(self);
        self.close(keyword, opened);
        body
    }

    fn close(&mut self, keyword: &str, opened: Span) {
        if self.fixed() == "end" && self.fixed_ahead(1) == keyword {
            self.advance();
            self.advance();
            return;
        }
        let mut help = format!("end it with `end {keyword};`");
        if keyword == "if" {
            help += "; `else if` opens a second `if`, and `elseif` does not";
        }
        if self.fixed() == "end" && matches!(self.fixed_ahead(1), ";" | "loop") {
            self.advance();
            self.eat("loop");
        }
        self.report(Report::error(opened, format!("this `{keyword}` is never closed")).help(help));
    }

    pub fn condition(&mut self) -> Parse<Expr> {
        let condition = self.expression()?;
        self.refuse_single_equals()?;
        Ok(condition)
    }

    pub fn refuse_single_equals(&mut self) -> Parse<()> {
        if matches!(self.fixed(), "=" | ":=") {
            let report = Report::error(self.span(), format!("`{}` does not compare", self.fixed()));
            return Err(self.report(report.help("write `==`")));
        }
        Ok(())
    }

    pub fn iterators(&mut self) -> Parse<Vec<Iterator>> {
        let mut iterators = Vec::new();
        loop {
            let name = self.name()?;
            if self.word_ahead(0) != "in" {
                let is_misspelt = self.word_ahead(0).eq_ignore_ascii_case("in");
                return Err(self.unexpected(if is_misspelt { "`in`, in lower case" } else { "`in`" }));
            }
            self.advance();
            iterators.push(Iterator { name, source: self.expression()? });
            if iterators.len() > limits::DIMENSIONS {
                return Err(
                    self.abandon(format!("this loop has more iterators than the limit of {}", limits::DIMENSIONS))
                );
            }
            if !self.eat(",") {
                return Ok(iterators);
            }
        }
    }
}
