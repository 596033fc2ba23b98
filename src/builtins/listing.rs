//! Writes clauses as they would stand in a program.

use rustc_hash::FxHashMap;

use crate::calculus::Key;
use crate::loader::each_indicator;
use crate::machine::{Machine, Space};
use crate::syntax::Style;
use crate::term::{Result, Term, Var};

pub(super) fn portray(clause: &Term, m: &Machine) -> Result<String> {
    let mut counts = FxHashMap::<Var, usize>::default();
    clause.subterms().filter_map(Term::as_var).for_each(|variable| *counts.entry(variable).or_default() += 1);
    // A variable inside a shared subterm is counted once, however often it is written.
    let is_shared = clause.subterms().skip(3).any(|part| part.shared_identity().is_some());
    let named = clause.variables().into_iter().filter(|variable| is_shared || counts[variable] > 1);
    let names: FxHashMap<Var, String> =
        named.zip(0..).map(|(var, n)| (var, Term::compound("$VAR", [n.into()]).to_string())).collect();
    let names = |variable| Some(names.get(&variable).map_or("_", String::as_str).into());
    let write = |term: &Term, priority| {
        Style { spacious: true, priority, names: &names, ..Style::quoted(&m.syntax.operators) }
            .try_write(term, &m.patience)
    };
    let text = match clause.parts() {
        Some((":-", [head, body])) if body.as_atom() == Some("true") => write(head, 1199)?,
        Some((":-", [head, body])) => {
            let goals: Vec<String> = body.split(",").into_iter().map(|goal| write(goal, 999)).collect::<Result<_>>()?;
            format!("{} :-\n    {}", write(head, 1199)?, goals.join(",\n    "))
        }
        _ => write(clause, 1200)?,
    };
    let gap = if text.ends_with(|c: char| c.is_alphanumeric() || ")]}'\"!_".contains(c)) { "" } else { " " };
    Ok(format!("{text}{gap}.\n"))
}

/// The program's clauses for a name or an indicator, or all of them.
pub(crate) fn list_predicates(m: &mut Machine, wanted: Option<&Term>) -> Result<String> {
    let name = wanted.and_then(Term::as_atom);
    let keys = wanted.filter(|_| name.is_none()).map(each_indicator).transpose()?;
    let is_wanted = |key: &Key| {
        name.is_none_or(|name| name == key.0.as_str()) && keys.as_ref().is_none_or(|keys| keys.contains(key))
    };
    let listed = m.program.iter().map(|entry| entry.1).filter(|predicate| {
        let is_written = predicate.space != Space::Library && !predicate.is_generated;
        is_written && is_wanted(&predicate.key) && !predicate.key.0.as_str().starts_with('$')
    });
    let tables: Vec<_> =
        listed.filter_map(|p| Some((p.table()?.clone(), p.is_dynamic.then(|| p.indicator())))).collect();
    let declared = m.sources.declared.iter().filter(|(own, _)| wanted.is_none() || own.iter().any(is_wanted));
    let written = declared.filter_map(|entry| m.sources.locate(entry.1));
    let mut text: String = written.map(|location| format!("{}.\n", location.text().trim_end_matches('.'))).collect();
    text.extend((!text.is_empty()).then_some('\n'));
    for (table, dynamic) in tables {
        text.extend(dynamic.map(|indicator| format!(":- dynamic {indicator}.\n\n")));
        for clause in table.borrow().clauses() {
            let (head, body) = m.clause_terms(clause);
            text += &portray(&Term::compound(":-", [head, body]), m)?;
        }
        text.push('\n');
    }
    Ok(text)
}
