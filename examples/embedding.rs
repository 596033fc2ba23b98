//! Uses Consort from Rust: loads rules, adds a predicate, passes values in and reads answers out.

use std::time::Duration;

use consort::{Engine, Error, Fault, Term};

const RULES: &str = "
    % A basket costs Total, and has at least one of each item.
    basket([], [], 0).
    basket([Item|Items], [Item-Count|Rest], Total) :-
        price(Item, Price),
        {Count >= 1, Total = Price * Count + Others},
        basket(Items, Rest, Others).
";

fn main() -> Result<(), Error> {
    let mut engine = Engine::new();
    engine.options().timeout = Some(Duration::from_secs(10));
    engine.load_str("rules", RULES)?;
    engine.add_predicate("price", 2, |args| {
        let item = args[0].as_atom().ok_or_else(|| Fault::type_error("atom", &args[0]))?;
        let price = [("pen", 3), ("ink", 7)].into_iter().find(|entry| entry.0 == item);
        Ok(price.map(|(_, price)| vec![args[0].clone(), price.into()]))
    })?;

    let items = Term::list(["pen", "ink"].map(Term::atom));
    let goal = engine.parse("basket(Items, Basket, Total), model(Basket)")?.bind("Items", items).bind("Total", 44);
    for answer in engine.solve(&goal) {
        let answer = answer?;
        for entry in answer.get("Basket").and_then(Term::as_list).unwrap_or_default() {
            if let Some(("-", [item, count])) = entry.parts() {
                print!("{} {item}  ", count.as_i64().unwrap_or_default());
            }
        }
        println!();
    }

    // Errors are values, and say where they came from.
    if let Some(Err(error)) = engine.query("basket([42], _, _)")?.next() {
        println!("{error}");
    }
    Ok(())
}
