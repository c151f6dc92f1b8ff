//! From syntax trees to the typed tree, with every mistake that can be found without building the model.
//!
//! The passes, in order: `scopes` names things, `inheritance` works out what each class has, `signatures` gives each
//! variable and function its type, `declarations` and its helpers type the code, and then `order`, `effects` and
//! `couplings` look at the typed tree as a whole.

mod builtins;
mod calls;
mod couplings;
mod declarations;
mod effects;
mod equations;
mod expressions;
mod inheritance;
mod operators;
mod order;
mod scopes;
mod signatures;
mod statements;

use std::collections::HashMap;

use inheritance::Layout;
use scopes::{Scope, ScopeId};

use crate::diagnostic::{Diagnostics, Report};
use crate::limits;
use crate::source::{Parsed, Sources, Span};
use crate::syntax::ast;
use crate::typed::{ClassId, Expr, ExprKind, FunctionId, Program, Type};

/// The typed tree and its warnings, or else all the errors and warnings.
pub fn check(sources: &Sources) -> Result<(Program, Vec<Report>), Diagnostics> {
    limits::with_deep_stack(|| {
        let Parsed { texts, files, reports } = sources.parse()?;
        if let Some(span) = files[0].continuous.filter(|_| !files.iter().any(|file| file.mentions_devs)) {
            let report = Report::error(span, "this is a continuous Modelica model, which is no DEVS model").help(
                "`devs` runs classes that extend `AtomicDEVS` or `CoupledDEVS`, and solves no equations; \
                 `devs new` writes one to start from",
            );
            return Err(Diagnostics::new(vec![report], &texts));
        }
        let mut checker =
            Checker { files: &files, program: Program { texts, ..Program::default() }, reports, ..Checker::default() };
        checker.name_everything(sources);
        checker.inherit();
        checker.declare();
        checker.define();
        let Checker { mut program, mut reports, .. } = checker;
        order::settle(&mut program, &mut reports);
        effects::check(&program, &mut reports);
        couplings::check(&program, &mut reports);
        if reports.iter().any(Report::is_error) {
            return Err(Diagnostics::new(reports, &program.texts));
        }
        couplings::note_taken_types(&mut program);
        Ok((program, reports))
    })
}

#[derive(Default)]
struct Checker<'a> {
    files: &'a [ast::File],
    program: Program,
    reports: Vec<Report>,
    scopes: Vec<Scope<'a>>,
    /// One for each class of the program.
    layouts: Vec<Layout<'a>>,
    /// For each constant, where it is declared.
    constants: Vec<(&'a ast::Declaration, ScopeId)>,
    /// For each function, the scope that it opens and the declaration of each of its locals.
    functions: Vec<(ScopeId, Vec<&'a ast::Declaration>)>,
    here: Here,
}

/// What the code being checked can see.
#[derive(Default)]
struct Here {
    scope: ScopeId,
    class: Option<ClassId>,
    function: Option<FunctionId>,
    locals: HashMap<String, usize>,
    /// The name, id and type of each loop variable, the innermost last.
    loop_variables: Vec<(String, usize, Type)>,
    iterators: usize,
    in_loop: bool,
    /// What `end` stands for in the subscript that is being checked.
    end: Option<Expr>,
}

impl Checker<'_> {
    fn report(&mut self, report: Report) {
        self.reports.push(report);
    }

    /// Reports an error and gives the expression that stands for it.
    fn fail(&mut self, report: Report) -> Expr {
        let span = report.span.unwrap_or_default();
        self.report(report);
        invalid(span)
    }

    /// Reports a name that is not declared, unless a syntax error may have hidden its declaration.
    fn report_unknown(&mut self, name: &ast::Name, message: String, candidates: impl FnOnce(&Self) -> Vec<String>) {
        if self.files[name.span.file as usize].skipped.contains(&name.text) {
            return;
        }
        let mut report = Report::error(name.span, message);
        // A search for suggestions reads every name, and past this many errors few are shown.
        if self.reports.len() < 10 * limits::DIAGNOSTICS {
            report = report.suggest(&name.text, candidates(self).iter().map(String::as_str));
        }
        if name.text == "Modelica" {
            report =
                report.help("there is no Modelica Standard Library; write `Real` for a unit, and `INFINITY` for `inf`");
        }
        if let Some(keyword) = crate::syntax::keyword_like(&name.text).filter(|_| report.help.is_none()) {
            report = report.help(format!("keywords are lower case: write `{keyword}` if you mean the keyword"));
        }
        self.report(report);
    }

    fn type_name(&self, ty: &Type) -> String {
        self.program.type_name(ty)
    }
}

fn invalid(span: Span) -> Expr {
    Expr::new(ExprKind::Invalid, Type::Invalid, span)
}

fn integer(value: usize, span: Span) -> Expr {
    Expr::new(ExprKind::Integer(value as i64), Type::Integer, span)
}
