//! `apply(R, P)`: the formula left to prove when the rule R is used on the atom P.

use super::{Binder, Calculus, Formula, Key, Rule, solver_atom};
use crate::syntax::Quantified;
use crate::term::{Atom, Internal, Term, deeper};

/// With P left open, `apply(R, P)` is a disjunction of these: `∃locals. P ~ head ∧ body`.
#[derive(Clone)]
pub(crate) struct Way {
    pub head: Term,
    pub locals: Vec<Binder>,
    pub body: Vec<Formula>,
    /// For a proof by cases, the predicates that the cases conclude.
    pub splits_on: Vec<Key>,
}

/// What encloses the part of a rule that is being applied.
#[derive(Clone, Default)]
struct Enclosing {
    universals: Vec<Term>,
    locals: Vec<Binder>,
    conditions: Vec<Formula>,
}

struct Found {
    ways: Vec<Way>,
    /// For an assumed rule, the symbols to make along with it. A program's Skolem terms are numbered instead.
    witnesses: Option<Vec<Binder>>,
}

impl Calculus<'_> {
    /// The ways to use a program's clause, whose free variables are universal.
    pub fn apply(&mut self, rule: &Rule, free: &[crate::term::Var]) -> Vec<Way> {
        let enclosing = Enclosing { universals: free.iter().map(|&var| var.into()).collect(), ..Enclosing::default() };
        let mut found = Found { ways: Vec::new(), witnesses: None };
        self.apply_within(rule, enclosing, &mut found);
        found.ways
    }

    /// The ways to use an assumed rule, and the symbols that stand for what it says exists.
    pub fn apply_assumed(&mut self, rule: &Rule) -> (Vec<Way>, Vec<Binder>) {
        let mut found = Found { ways: Vec::new(), witnesses: Some(Vec::new()) };
        self.apply_within(rule, Enclosing::default(), &mut found);
        (found.ways, found.witnesses.unwrap_or_default())
    }

    fn apply_within(&mut self, rule: &Rule, mut enclosing: Enclosing, found: &mut Found) {
        let inner = match rule {
            // apply(Q, P) = P ~ Q. The other disjunct, Q → P, matters only under R ∨ S and to solvers.
            Rule::Atom(head) => {
                let Enclosing { locals, conditions, .. } = enclosing;
                return found.ways.push(Way { head: head.clone(), locals, body: conditions, splits_on: Vec::new() });
            }
            // apply(R ∧ S, P) = apply(R, P) ∨ apply(S, P)
            Rule::And(rules) => {
                return rules.iter().for_each(|rule| deeper(|| self.apply_within(rule, enclosing.clone(), found)));
            }
            // apply(R ∨ S, P) = apply(R, P) ∧ apply(S, P)
            Rule::Or(cases) => return found.ways.push(self.by_cases(rule, cases, enclosing)),
            // apply(F → R, P) = F ∧ apply(R, P)
            Rule::If(condition, inner) => {
                enclosing.conditions.push(condition.clone());
                inner
            }
            // apply(∀x. R, P) = apply(R[var/x], P)
            Rule::Forall(binder, inner) => {
                enclosing.universals.push(binder.term());
                enclosing.locals.push(binder.clone());
                inner
            }
            // apply(∃x. R, P) = apply(R[sym/x], P), with the same symbol at each use
            Rule::Exists(binder, inner) => {
                self.skolemise(binder, &mut enclosing, &mut found.witnesses);
                inner
            }
        };
        deeper(|| self.apply_within(inner, enclosing, found));
    }

    fn skolemise(&mut self, binder: &Binder, enclosing: &mut Enclosing, witnesses: &mut Option<Vec<Binder>>) {
        let identity = match witnesses {
            Some(witnesses) if enclosing.universals.is_empty() => return witnesses.push(binder.clone()),
            Some(witnesses) => {
                witnesses.push(self.fresh());
                witnesses[witnesses.len() - 1].term()
            }
            None => self.next_serial(),
        };
        let skolem = Term::compound("$skolem", [identity].into_iter().chain(enclosing.universals.iter().cloned()));
        enclosing.locals.push(Binder { variable: binder.variable, of_type: None });
        enclosing.conditions.insert(0, Formula::Match(binder.term(), skolem));
    }

    /// A way to prove `'$split'(Goal)`: prove Goal once under each case, using the case each time.
    fn by_cases(&mut self, whole: &Rule, cases: &[Rule], Enclosing { mut locals, conditions, .. }: Enclosing) -> Way {
        let goal = self.fresh();
        let (serial, instance) = (self.next_serial(), Term::list(whole.free_variables().into_iter().map(Term::from)));
        let heads: Vec<Vec<Key>> = cases.iter().map(Rule::heads).collect();
        let indicators = |keys: &Vec<Key>| Term::list(keys.iter().map(|&(name, arity)| Term::indicator(name, arity)));

        let mut body =
            vec![Formula::goal(Internal::DependsOnEach, [goal.term(), Term::list(heads.iter().map(indicators))])];
        body.extend(conditions.into_iter().map(|condition| Formula::Call(condition.into())));
        body.push(Formula::goal(Internal::NewSplit, [serial.clone(), instance.clone()]));
        for case in cases {
            let (used, yes) = (self.fresh(), Term::from(true));
            let splitting = Rule::Atom(Internal::Splitting.goal([serial.clone(), instance.clone()]));
            let watched = Rule::If(Formula::Match(used.term(), yes.clone()), case.clone().into());
            let repeated = Formula::goal("call", [goal.term()]);
            body.push(Formula::Implies(Rule::And(vec![splitting, watched]).into(), repeated.into()));
            body.push(Formula::goal("==", [used.term(), yes]));
            locals.push(used);
        }
        let head = Internal::Split.goal([goal.term()]);
        locals.push(goal);
        Way { head, locals, body, splits_on: heads.concat() }
    }
}

impl Way {
    /// This way as the head and body of an ordinary clause. A solver's atom becomes `'$derive'(Domain, Atom)`.
    pub fn clause(&self) -> (Term, Formula) {
        let declare = |local: &Binder| Some(Formula::goal(Internal::Declare, [local.term(), local.of_type.clone()?]));
        let body = Formula::And(self.locals.iter().filter_map(declare).chain(self.body.iter().cloned()).collect());
        match &self.head {
            Term::Foreign(domain, atom) => {
                (Term::compound(Atom::DERIVE, [Term::Atom(*domain), (**atom).clone()]), body)
            }
            head => (head.clone(), body),
        }
    }

    /// This way as one atom of its head's domain, if its body is all in that domain.
    pub fn as_constraint(&self) -> Option<Term> {
        let Term::Foreign(domain, head) = &self.head else { return None };
        let conditions = constraints_in(*domain, &Formula::And(self.body.clone()).to_term())?;
        let implication = Term::join("=>", Term::join(Atom::COMMA, conditions).into_iter().chain([(**head).clone()]))?;
        Some(Term::foreign(*domain, Quantified::term(true, self.locals.iter().map(Binder::pair), implication)))
    }
}

/// What stands inside the braces of a conjunction of one domain's atoms.
pub(crate) fn constraints_in(domain: Atom, goal: &Term) -> Option<Vec<Term>> {
    let inside = |goal: &Term| match solver_atom(goal)? {
        Term::Foreign(owner, body) if owner == domain => Some((*body).clone()),
        _ => None,
    };
    goal.split(",").into_iter().filter(|goal| goal.as_atom() != Some("true")).map(inside).collect()
}
