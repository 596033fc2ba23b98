//! Random well-typed datatypes and functions, against a plain interpreter. Sorts, expressions and values are all terms.

mod generate;
mod interpret;
mod large;

use consort::{Engine, Error, Term, Var};

use self::generate::Program;
use crate::support::{Rng, pick, seeds};

const CALLS_PER_FUNCTION: usize = 4;
/// One case in so many is also given to a strategy, which costs far more than evaluating it.
const SOLVED_SHARE: u32 = 25;

/// The value of `R` in each answer, or `None` if the query is undecided.
fn results(engine: &mut Engine, query: &str) -> Result<Option<Vec<Term>>, Error> {
    let values = engine.query(query)?.map(|answer| Ok(answer?.get("R").cloned().unwrap_or(Var::new(0).into())));
    match values.collect() {
        Err(Error::Unknown(_)) => Ok(None),
        values => values.map(Some),
    }
}

/// A call of a function as a predicate. An array has no plain term, so a constrained variable stands for it.
fn as_predicate(program: &Program, call: &Term, sorts: &[Term]) -> String {
    let (mut goals, mut args) = (Vec::new(), Vec::new());
    for (number, (value, sort)) in call.children().iter().zip(sorts).enumerate() {
        if program.holds_arrays(sort) {
            goals.push(format!("{{_A{number}:{sort}, _A{number} = {value}}}"));
            args.push(format!("_A{number}"));
        } else {
            args.push(value.to_string());
        }
    }
    goals.push(format!("{}({}, R)", call.parts().unwrap().0, args.join(", ")));
    goals.join(", ")
}

/// The same call, with one integer left open until it has returned. Only then must it run clause by clause.
fn as_open_predicate(program: &Program, call: &Term, sorts: &[Term]) -> Option<String> {
    fn open(program: &Program, value: &Term, sorts: &[Term], taken: &mut Option<Term>) -> Term {
        let field = |(field, sort): (&Term, &Term)| {
            if sort.as_atom() == Some("int") && taken.is_none() {
                *taken = Some(field.clone());
                return Var::new(0).into();
            }
            let name = |term: &Term| term.callable().map(|parts| parts.0);
            let constructor = program.constructors(sort).into_iter().find(|own| name(own) == name(field));
            constructor.map_or(field.clone(), |own| open(program, field, own.children(), taken))
        };
        value.with_children(&value.children().iter().zip(sorts).map(field).collect::<Vec<_>>())
    }
    let mut taken = None;
    let goal = as_predicate(program, &open(program, call, sorts, &mut taken), sorts);
    Some(format!("{goal}, {} = {}", Term::from(Var::new(0)), taken?))
}

/// A call whose arguments are known only through a disjunction, so that it can't just be evaluated.
fn as_problem(rng: &mut Rng, call: &Term, sorts: &[Term]) -> String {
    let args: Vec<String> = (0..sorts.len()).map(|number| format!("_A{number}")).collect();
    let fixed = |((arg, value), sort)| format!("{arg}:{sort}, ({arg} = {value} ; _M < _N, _N < _K, _K < _M)");
    let fixed: Vec<String> = args.iter().zip(call.children()).zip(sorts).map(fixed).collect();
    let formula = format!("{}, R = {}({})", fixed.join(", "), call.parts().unwrap().0, args.join(", "));
    let strategy = pick(rng, &["narrow", "unfold", "finite_model", "portfolio"]);
    format!("funrec([strategy({strategy}), timeout(0.3)], ({{{formula}}}, once(model(R))))")
}

#[test]
fn random_functions_evaluate_as_an_interpreter_says() {
    let (mut cases, mut problems, mut undecided) = (0, 0, 0);
    for mut rng in seeds(50) {
        let program = Program::random(&mut rng);
        let (text, mut engine) = (program.to_string(), Engine::new());
        engine.options().timeout = Some(std::time::Duration::from_secs(60));
        let loaded = engine.load_str("test", &text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert!(loaded.diagnostics.iter().all(|own| !own.message.contains("terminate")), "{text}");
        for function in program.functions.iter().flat_map(|function| [function; CALLS_PER_FUNCTION]) {
            let Some((call, sorts)) = program.random_call(&mut rng, function) else { continue };
            let Some(expected) = interpret::result(&program, &call).map(|value| [value]) else { continue };
            let mut is_decided = |query: String| {
                let found = results(&mut engine, &query).unwrap_or_else(|error| panic!("{text}?- {query}.\n{error}"));
                let is_right = found.as_ref().is_none_or(|found| *found == expected);
                assert!(is_right, "{text}?- {query}.\ngave {found:?}, not {expected:?}");
                found.is_some()
            };
            let queries = [format!("{{R = {call}}}"), as_predicate(&program, &call, &sorts)];
            for query in queries.into_iter().chain(as_open_predicate(&program, &call, &sorts)) {
                assert!(is_decided(query.clone()), "{text}?- {query}.\nis unknown");
            }
            cases += 1;
            if rng.u32(..SOLVED_SHARE) == 0 {
                problems += 1;
                undecided += usize::from(!is_decided(as_problem(&mut rng, &call, &sorts)));
            }
        }
    }
    println!("{cases} cases; {problems} also went to a strategy, which left {undecided} undecided");
    assert!(cases > 500 && undecided * 2 < problems);
}
