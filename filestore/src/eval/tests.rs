use std::path::Path;

use analysis::{Database, prelude};

use super::*;
use crate::compile::compile;
use crate::tests::item;

/// Evaluates each expression as a path of one spec, with no type check before. Each line of
/// `helpers` is a `let` without its `$` signs.
fn evaluate(helpers: &str, expressions: &[&str]) -> Vec<Outcome<Val>> {
    let fields =
        expressions.iter().enumerate().map(|(n, it)| format!("f{n} is $ {it} $ :: file;\n"));
    let helpers = helpers.lines().map(|line| line.replacen(" = ", " = $", 1) + "$\n");
    let source =
        format!("{}main = dir {{ {} }}", helpers.collect::<String>(), fields.collect::<String>());
    let mut db = Database::default();
    let item = item(&mut db, Path::new("/a.forest"), &source, "main");
    assert_eq!(analysis::hir::lowered(&db, item).errors, []);
    let (program, _) = compile(&db, item).unwrap();
    let evaluator = Evaluator::new(&program.expressions, &|| false);
    let codes = program.nodes.iter().flat_map(|node| node.kind.codes());
    codes.map(|code| evaluator.run(code, &Env::default(), Ok)).collect()
}

/// Each line of `claims` must be true.
fn check(helpers: &str, claims: &str) {
    let claims: Vec<&str> = claims.lines().filter(|line| !line.is_empty()).collect();
    let outcomes =
        evaluate(helpers, &claims).into_iter().map(|it| it.and_then(|value| value.as_bool()));
    let wrong: Vec<_> =
        claims.iter().zip(outcomes).filter(|(_, outcome)| *outcome != Ok(true)).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

fn fault(helpers: &str, expression: &str) -> Fault {
    evaluate(helpers, &[expression]).remove(0).err().unwrap()
}

const CLAIMS: &str = include_str!("claims.txt");

#[test]
fn the_prelude_means_what_it_does_in_ocaml() {
    check(r#"let m = PathMap.add "/b" 2 (PathMap.add "/a" 1 PathMap.empty)"#, CLAIMS);
}

#[test]
fn every_entry_of_the_prelude_is_there_with_its_arity_and_a_claim() {
    let words: Vec<&str> = CLAIMS.split([' ', '(', ')', '\n', ';', ',', '[', ']']).collect();
    for entry in prelude::entries() {
        let mut depth = 0;
        let arrows = entry.signature.chars().filter(|&sign| {
            depth += i32::from(sign == '(') - i32::from(sign == ')');
            sign == '>' && depth == 0
        });
        let arity =
            match &super::prelude::lookup(entry).unwrap_or_else(|| panic!("no {}", entry.name)) {
                Val::Function(function) if let Function::Builtin(builtin, _) = &**function => {
                    builtin.arity
                }
                _ => 0,
            };
        assert_eq!(arity, arrows.count(), "{}", entry.name);
        let is_tested_elsewhere =
            ["get_kind", "failwith", "invalid_arg", "~-", "~-."].contains(&entry.name);
        assert!(
            is_tested_elsewhere || words.contains(&entry.name),
            "no claim about {}",
            entry.name
        );
    }
}

#[test]
fn functions_bindings_and_patterns() {
    check(
        "let rec even n = n = 0 || odd (n - 1)\nlet odd n = n <> 0 && even (n - 1)\nlet add x y = x + y\nlet unused = 1 / 0",
        r#"
even 10 && not (even 7)
List.map (add 1) [1; 2] = [2; 3] && (fun x -> fun y -> x - y) 3 1 = 2 && fst ((fun x -> x), 0) true
let x = 1 in let f y = x + y in let x = 5 in f x = 6
let (a, b) = (1, 2) and c = 3 in a + b = c
let rec f n = if n = 0 then "f" else g (n - 1) and g n = if n = 0 then "g" else f (n - 1) in f 3 = "g"
let rec pow b n = if n = 0 then 1 else b * pow b (n - 1) in List.map (pow 2) [0; 5] = [1; 32]
(match [1; 2; 3] with [] | [_] -> 0 | a :: (b :: _ as rest) when a > b -> 1 | _ :: rest -> List.length rest) = 2
(function Some ('a' .. 'z', "x") -> true | _ -> false) (Some ('q', "x"))
(match (1.5, true, ()) with (1.5, false, ()) -> 1 | (1.5, true, _) -> 2 | _ -> 3) = 2
(true || 1 / 0 = 0) && not (false && 1 / 0 = 0) && "abc".[1] = 'b' && ((1 : int) = 1)
"#,
    );
}

#[test]
fn failures_say_what_failed() {
    let failed = |why: &str| Fault::Failed(why.into());
    assert_eq!(fault("", "List.hd []"), failed("`List.hd`: the list is empty"));
    assert_eq!(
        fault("", "int_of_string \"1x\""),
        failed("`int_of_string`: expected an integer, found `1x`")
    );
    assert_eq!(fault("", "String.sub \"ab\" 1 2"), failed("`String.sub`: 2 is out of range"));
    assert_eq!(fault("", "invalid_arg \"no\""), failed("`invalid_arg`: no"));
    assert_eq!(fault("", "match 1 with 0 -> 0"), failed("no case matches the value"));
    assert_eq!(fault("", "1 + \"a\""), Fault::Type("an int"));
    assert_eq!(fault("", "if nope then 1 else 2"), Fault::Unknown);
}

#[test]
fn steps_stack_and_memory_are_bounded() {
    assert_eq!(fault("let rec f x = f x", "f 0"), Fault::Exhausted("steps"));
    assert_eq!(fault("let rec x = x", "x"), Fault::Exhausted("stack"));
    assert_eq!(fault("", "String.make max_int 'a'"), Fault::Exhausted("memory"));
    assert_eq!(fault("", "List.init max_int succ"), Fault::Exhausted("memory"));
    assert!(matches!(fault("let rec f s = f (s ^ s)", "f \"ab\""), Fault::Exhausted(_)));
    let doubled = "let rec f n x = if n = 0 then x = x else f (n - 1) [x; x]";
    assert_eq!(fault(doubled, "f 60 []"), Fault::Exhausted("steps"));
}

#[test]
fn deep_values_and_calls_need_no_deep_stack() {
    check(
        "let rec count n = if n = 0 then [] else n :: count (n - 1)\nlet rec nest n x = if n = 0 then x else nest (n - 1) (Some x)",
        "List.length (count 30000) = 30000
nest 30000 None = nest 30000 None
List.fold_left (fun f _ -> fun x -> f x + 1) (fun x -> x) (count 30000) 0 = 30000
let rec deep n = n = 0 || List.for_all deep [n - 1] in deep 30000",
    );
}

#[test]
fn a_set_agrees_with_a_sorted_list_through_many_changes() {
    check(
        "let key n = n * 7919 mod 257
let steps = List.init 600 (fun n -> (n mod 3 = 2, key n))
let set = List.fold_left (fun s (drops, k) -> if drops then Set.remove k s else Set.add k s) Set.empty steps
let list = List.fold_left (fun l (drops, k) -> if drops then List.filter ((<>) k) l else k :: l) [] steps
let words = Set.map string_of_int set",
        "Set.elements set = List.sort_uniq compare list && Set.cardinal set = List.length (Set.elements set)
List.for_all (fun n -> Set.mem (string_of_int n) words = Set.mem n set) (List.init 600 Fun.id)
Set.is_empty (Set.fold Set.remove set set) && Set.cardinal set > 100",
    );
    let of_function = fault("", "Set.singleton succ");
    assert!(matches!(of_function, Fault::Failed(why) if why.contains("cannot be compared")));
}

#[test]
fn adding_to_a_map_does_not_copy_it() {
    check(
        "let keys = List.init 20000 (Printf.sprintf \"/%05d\")",
        "PathMap.cardinal (List.fold_left (fun m k -> PathMap.add k 1 m) PathMap.empty keys) = 20000",
    );
}
