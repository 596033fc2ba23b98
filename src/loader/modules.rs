//! The directives of modules: declaring one, importing from it, and its own operators.

use super::{Loader, each_declaration, each_indicator, files, library};
use crate::calculus::Key;
use crate::machine::{Machine, Module, Place, Positions, Severity, Space};
use crate::term::{Atom, Fault, Result, Term, Var};

/// A term without its `Module:` prefixes, and the space that the innermost names.
pub(crate) fn strip_module(mut space: Space, mut term: &Term) -> (Space, &Term) {
    while let Some((":", [Term::Atom(module), inner])) = term.parts() {
        (space, term) = (Space::named(*module), inner);
    }
    (space, term)
}

/// A goal that means in `user` what this one means in a space.
pub(super) fn qualified(space: Space, goal: &Term) -> Term {
    match space {
        Space::Module(name) => Term::compound(Atom::COLON, [name.into(), goal.clone()]),
        _ => goal.clone(),
    }
}

fn is_operator(export: &Term) -> bool {
    matches!(export.parts(), Some(("op", [_, _, _])))
}

/// The names to import, each with the name that it gets.
fn selected(exports: &[Key], wanted: Option<&Term>) -> Result<Vec<(Key, Atom)>> {
    let (mut chosen, list) = match wanted.map(|wanted| (wanted, wanted.parts())) {
        None | Some((_, Some(("all", [])))) => (exports.to_vec(), &Term::nil()),
        Some((_, Some(("except", [list])))) => (exports.to_vec(), list),
        Some((list, _)) => (Vec::new(), list),
    };
    let (is_exception, mut renamed) = (wanted.is_some_and(|wanted| wanted != list), Vec::new());
    for item in list.as_list().ok_or_else(|| Fault::type_error("list", list))?.into_iter().filter(|it| !is_operator(it))
    {
        let (indicator, name) = match item.parts() {
            Some(("as", [indicator, Term::Atom(name)])) => (indicator, Some(*name)),
            _ => (item, None),
        };
        for key in each_indicator(indicator)? {
            chosen.retain(|&other| other != key);
            renamed.extend(name.or((!is_exception).then_some(key.0)).map(|name| (key, name)));
        }
    }
    Ok(chosen.into_iter().map(|key| (key, key.0)).chain(renamed).collect())
}

/// Makes a module's predicate known in the space being loaded. A new name is a clause that calls the old one.
fn import(machine: &mut Machine, source: Space, key: Key, name: Atom) -> Result<()> {
    let space = machine.sources.space.unwrap_or(Space::User);
    if name != key.0 {
        let [head, goal] = [name, key.0].map(|name| Term::compound(name, (0..key.1).map(|at| Var::new(at).into())));
        let id = machine.program.predicate(space, (name, key.1));
        let is_known = machine.program[id].is_defined();
        return if is_known { Ok(()) } else { machine.add_clause_term(id, &head, &qualified(source, &goal), None) };
    }
    match machine.program.import_of(space, key).filter(|&earlier| earlier != source) {
        None if space != source => machine.program.import(space, key, source),
        Some(earlier) if machine.program.visible(earlier, key) != machine.program.visible(source, key) => {
            let (name, earlier, source) = (Term::indicator(key.0, key.1), earlier.name(), source.name());
            let message = format!("{name} is imported from {earlier} already; write {source}:{} for the other", key.0);
            machine.sources.report(Severity::Warning, machine.sources.directive, message);
        }
        _ => {}
    }
    Ok(())
}

/// Imports from the module that a text declared, if it did, and returns the new names.
pub(super) fn import_file(machine: &mut Machine, file: u32, wanted: Option<&Term>) -> Result<Vec<Key>> {
    let Some((&name, module)) = machine.program.modules.declared.iter().find(|entry| entry.1.file == Some(file)) else {
        return Ok(Vec::new());
    };
    let names = selected(&module.exports, wanted)?;
    names.iter().try_for_each(|&(key, new_name)| import(machine, Space::named(name), key, new_name))?;
    Ok(names.into_iter().map(|(key, name)| (name, key.1)).collect())
}

/// Loads libraries and files unless they have been loaded, imports from them, and returns the new names.
pub(super) fn use_modules(machine: &mut Machine, files: &Term, wanted: Option<&Term>) -> Result<Vec<Key>> {
    let mut imported = Vec::new();
    for file in files.as_list().unwrap_or_else(|| vec![files]) {
        let file = strip_module(Space::User, file).1;
        let Some(("library", [name])) = file.parts() else {
            let file = files::ensure_loaded(machine, file)?;
            imported.extend(file.map(|file| import_file(machine, file, wanted)).transpose()?.unwrap_or_default());
            continue;
        };
        let library = library::load_named(machine, name)?;
        let importer = machine.sources.space.and_then(|space| machine.program.modules.declared.get_mut(&space.name()));
        importer.into_iter().for_each(|module| _ = module.libraries.insert(library));
        for (key, name) in selected(&[], wanted)?.into_iter().filter(|(key, name)| key.0 != *name) {
            import(machine, Space::Module(Atom::SYSTEM), key, name)?;
        }
    }
    Ok(imported)
}

pub(crate) fn use_module(machine: &mut Machine, files: &Term) -> Result<()> {
    use_modules(machine, files, None).map(drop)
}

/// Takes the argument of `meta_predicate/1`.
pub(crate) fn declare_meta(machine: &mut Machine, space: Space, heads: &Term) -> Result<()> {
    each_declaration(space, heads, &[], &mut |space, head, _| {
        let (name, modes) = head.callable().ok_or_else(|| Fault::type_error("callable", head))?;
        let is_goal = |mode: &Term| mode.as_i64().is_some() || matches!(mode.as_atom(), Some(":" | "^" | "//"));
        let id = machine.program.predicate(space, (name, modes.len()));
        machine.program[id].meta_arguments = Positions::new(modes.iter().map(is_goal));
        machine.program[id].sensitive_arguments = Positions::new(modes.iter().map(|it| it.as_atom() == Some(":")));
        machine.program.reroute(id);
        Ok(())
    })
}

impl Loader<'_> {
    pub(super) fn enter_space(&mut self, space: Space) {
        (self.space, self.machine.sources.space) = (space, Some(space));
    }

    pub(super) fn begin_module(&mut self, name: &Term, exports: &Term, place: Option<Place>) -> Result<()> {
        let items = exports.as_list().ok_or_else(|| Fault::type_error("list", exports))?;
        for operator in items.iter().filter(|item| is_operator(item)) {
            self.declare_operators(operator.children(), true)?;
        }
        let (Term::Atom(name), Some(place)) = (name, place) else { return Ok(()) };
        let exports = each_indicator(&Term::list(items.into_iter().filter(|item| !is_operator(item)).cloned()))?;
        let module = Module { exports, file: Some(place.file), is_main: self.is_main, ..Module::default() };
        self.machine.program.modules.declared.insert(*name, module);
        self.enter_space(Space::named(*name));
        Ok(())
    }

    pub(super) fn export(&mut self, keys: Vec<Key>) {
        if let Some(module) = self.machine.program.modules.declared.get_mut(&self.space.name()) {
            module.exports.extend(keys);
        }
    }

    /// Takes the arguments of `op/3`. Those that an imported module keeps to itself end with its text.
    pub(super) fn declare_operators(&mut self, args: &[Term], is_exported: bool) -> Result<()> {
        let (space, names) = strip_module(self.space, &args[2]);
        let is_private = !(is_exported || self.is_main) && matches!(space, Space::Module(name) if name != Atom::SYSTEM);
        for name in names.as_list().unwrap_or_else(|| vec![names]).into_iter().filter_map(Term::as_atom).map(Atom::new)
        {
            if is_private && !self.public_operators.contains(&name) {
                self.outer_operators.entry(name).or_insert(self.machine.syntax.operators.roles(name));
            } else {
                self.public_operators.insert(name);
            }
        }
        let args = [args[0].clone(), args[1].clone(), names.clone()];
        let mut syntaxes = self.private_syntax.iter_mut().chain([&mut self.machine.syntax]);
        syntaxes.try_for_each(|syntax| syntax.operators.declare(&args))
    }

    /// Ends the module that the text declared, if it did.
    pub(super) fn end_module(&mut self) {
        let syntax = &mut self.machine.syntax;
        for (name, outer) in self.outer_operators.drain() {
            syntax.private_operators.push((name, syntax.operators.replace(name, outer)));
        }
        if matches!(self.space, Space::Module(_)) {
            // Names may mean something else now.
            self.machine.discard_code();
        }
    }
}
