use infima::{Interval, Real};

use super::limits;
use crate::{Direction, Error, Model, Purpose, Source};

fn read(text: &str) -> Model {
    Source::new(text).read(Purpose::Optimize).unwrap_or_else(|error| panic!("{error}"))
}

fn refusal(text: &str) -> String {
    Source::new(text).read(Purpose::Optimize).expect_err(text).to_string()
}

/// The outputs where the variables are 2, 3, 4 and so on.
fn outputs(text: &str) -> Vec<f64> {
    let model = read(text);
    let point: Vec<f64> = (0..model.outline.names.len()).map(|k| k as f64 + 2.0).collect();
    model.function.eval(&point).unwrap()
}

/// A model in which x = 2, y = 3, v = (4; 5; 6) at the point of [`outputs`].
fn with_objective(objective: &str) -> String {
    format!("constants A[2][3] = ((1,2,3);(4,5,6)); variables x, y, v[3]; minimize {objective}")
}

fn enclosure(text: &str, at: f64) -> Interval {
    read(text).function.eval(&[Interval::from(at)]).unwrap()[0]
}

#[test]
fn expressions_have_their_usual_values() {
    for (objective, expected) in [
        ("-x^2", -4.0),
        ("x - y - 1", -2.0),
        ("12/x/y", 2.0),
        ("x*-y*2", -12.0),
        ("x^-2 + y", 3.25),
        ("x^-1^2", 0.5),
        ("x - -+y", 5.0),
        ("(-x)^3.0", -8.0),
        ("(-x)^(6/3)", 4.0),
        ("x**y + POW(y, 2)", 17.0),
        ("1E1 + .5 + 1. + 25e-2 + 5e−1 + #4000000000000000", 14.25),
        ("x /* a **/ × y // b\n − 1", 5.0),
        ("min(y, x, 7) + Max(x, y) + chi(x - 2, 10, 20) + hypot(y, 4)", 20.0),
        ("LOG(1) + log2(x) + floor(π) + inf([1,2]) + sup([1,2]) + mid(<5,1>)", 12.0),
        ("v(1) + v[1] + A(2,3) + A[0][1] + A(2)(1)", 21.0),
        ("v'*v + v*v", 154.0),
        ("(A*v)(2) + (2*v - v/2)(3)", 86.0),
        ("A(:,2)'*v(2:3) + (-v)(1)", 36.0),
        ("trace(A*A') + cross(v, (1;0;0))(2) + norm((y, 4))", 102.0),
        ("(1,2;3,4)(2,1) + ((1;2),(3;4))(2,1) + (v;x)(4)", 7.0),
        ("sum(i=1:3, sum(j=i:3, j*v(i)))", 67.0),
    ] {
        assert_eq!(outputs(&with_objective(objective)), [expected], "{objective}");
    }
}

#[test]
fn functions_loops_and_temporaries_unroll() {
    let text = "CONSTANTS n = 2; *w[n] = 10;
        function dot(a[n], b[n]) t = a(1)*b(1); return t + a(2)*b(2) end
        Variables x[n] in [0, 9]; z
        function twice(x) return 2*x; end
        Maximize twice(twice(z)) + dot(x, w)
        constraints
          for i=1:n; t = x(i)^2; (t < z); for j=2:i; (t + 1) >= j end end
          x in [-oo, 1];
          z in [1, 7]
        end";
    assert_eq!(outputs(text), [66.0, 0.0, 5.0, -8.0, 1.0, 2.0, -3.0, -3.0]);
    let model = read(text);
    assert_eq!(model.outline.direction, Direction::Maximize);
    assert_eq!(model.outline.names, ["x(1)", "x(2)", "z"]);
    assert!(model.warnings.is_empty());
}

#[test]
fn a_range_may_depend_on_an_argument() {
    let text = "function f(n) return sum(i=1:n, sum(j=1:i, 1)) end variables x; minimize x*f(4)";
    assert_eq!(outputs(text), [20.0]);
    assert!(refusal(&text.replace("f(4)", "f(2e9)")).contains("operations"));
}

#[test]
fn decimals_and_bounds_are_exact() {
    assert!(
        enclosure("variables x; minimize x + 1e17*((0.7 - 0.6353) - 0.0647)", 0.0).contains(0.0)
    );
    let model = read(
        "constants b in [-pi, oo]; variables x in [0.1, 2]; y in b; z[1][2] in ([1,2], 3); m[2][2];
         minimize x end",
    );
    assert_eq!(read("variables x in [1/3, 1/3]; minimize x + [0.1, 0.1]").outline.names, ["x"]);
    let (tenth, exactly) = (Interval::decimal("0.1").ok(), |x: f64| Some(Interval::from(x)));
    assert_eq!(model.outline.bounds[..2], [[tenth, exactly(2.0)], [Some(-Interval::pi()), None]]);
    assert_eq!(model.outline.bounds[3..5], [[exactly(3.0); 2], [None; 2]]);
    assert_eq!((&*model.outline.names[3], &*model.outline.names[6]), ("z(2)", "m(2,1)"));
}

#[test]
fn a_fractional_power_is_defined_at_zero_only_from_the_right() {
    assert_eq!(enclosure("variables x; minimize x^0.5", 0.0), Interval::ZERO);
    assert!(enclosure("variables x; minimize x^(1/3)", -8.0).is_empty());
}

#[test]
fn an_interval_constant_is_one_number_but_two_are_two() {
    let product = |factors| {
        enclosure(&format!("constants c in [-1,1]; variables x; minimize {factors}"), 0.0)
    };
    assert_eq!(product("(x-c)*(x-c)").inf(), 0.0);
    assert_eq!(product("(x-[-1,1])*(x-[-1,1])").inf(), -1.0);
}

#[test]
fn faults_in_expressions_name_their_cause() {
    for (objective, expected) in [
        ("x^y^2", "`(x^y)^2` or `x^(y^2)`"),
        ("x^-2*y", "`(x^-2)*y` or `x^(-2*y)`"),
        ("1/-x*y", "`(1/-x)*y` or `1/(-x*y)`"),
        ("2x", "needs `*`"),
        ("2(x+1)", "needs `*`"),
        ("(x+1)(x-1)", "write `*`"),
        ("1,5*x", "decimal comma"),
        ("(1,5*x)", "decimal comma"),
        ("sin(0,5*x)", "decimal comma"),
        ("x constraints 2*(x - 0,5) <= 1; end", "decimal comma"),
        ("sqtr(x)", "did you mean `sqrt`?"),
        ("X", "did you mean `x`?"),
        ("e^x", "exp(1)"),
        ("x²", "`x^2`"),
        ("v(0)", "in `v(0)`, the index 0 is outside 1 to 3"),
        ("v[3]", "the index 3 is outside 0 to 2"),
        ("v(x)", "whole constant"),
        ("v", "found a column of 3"),
        ("A*A", "cannot multiply a 2 by 3 matrix"),
        ("x + oo", "only be a bound"),
        ("x^4e9", "whole exponent"),
        ("sum(i=2:1, x)", "is empty"),
        ("sum(i=1:2, x) + i", "unknown name `i`"),
        ("diff(x^2, x)", "`diff` is not supported"),
        ("(x + 1;", "never closed"),
        ("x /* y", "never closed"),
        ("x constraints integer(2*y); end", "`integer(2*y)` is not supported"),
        ("x constraints integer(A); end", "only a variable"),
        ("integer(y)", "among the constraints"),
        ("x constraints oo = x; end", "only be a bound"),
        ("x constraints 0 <= x <= 1; end", "chained"),
        ("x constraints x <= 1;", "expected `end`"),
        ("x; constrains x <= 1; end", "did you mean `constraints`?"),
    ] {
        let message = refusal(&with_objective(objective));
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn faults_in_declarations_name_what_is_declared() {
    for (declarations, expected) in [
        ("variables x in [2, 1];", "for `x`, the bounds are reversed"),
        ("variables x in [nan, 1];", "for `x`, NaN"),
        ("variables x in [0, sqrt(-1)];", "for `x`, expected a constant"),
        ("variables x in [oo, oo];", "for `x`, the lower bound is +oo"),
        ("variables x in 2*[0, 1];", "write them as `[a, b]`"),
        ("variables x in [0,5, 1];", "decimal comma"),
        ("variables x in [0,5; 1,5];", "decimal comma"),
        ("variables x in [0.10000000000000000001, 0.1];", "too close"),
        ("variables x in (0,1);", "`x in [0, 1]`"),
        ("variables x = 0:1;", "`x in [0, 1]`"),
        ("variables x; x;", "`x` is declared twice"),
        ("variables x[0];", "the size of `x`"),
        ("variables x[2] in (1;2;3);", "for `x`, expected a column of 2"),
        ("variables y; x in [0, y];", "the variable `y` cannot be used here"),
        ("variables integer x;", "integer variables"),
        ("variables x; minimze x;", "did you mean `minimize`?"),
        ("constants c = 1/0; variables x;", "for `c`"),
        ("constants c = 0,5; variables x;", "decimal comma"),
        ("function f(t) return f(t) end variables x;", "unknown name `f`"),
    ] {
        let message = refusal(&format!("{declarations} minimize x"));
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn an_error_shows_its_line_with_a_caret() {
    let expected = "unknown name `widht`
 --> model:3:13
3 | minimize π* widht;
  |             ^^^^^
  = help: did you mean `width`?";
    assert_eq!(refusal("variables\n  width;\nminimize π*\twidht;\n"), expected);
}

#[test]
fn likely_mistakes_get_a_warning() {
    let model = read("variables x, y in [0,1]; minimize x constraints yy = 1; end");
    let warnings: Vec<_> = model.warnings.iter().map(|warning| &warning.message).collect();
    assert_eq!(
        warnings,
        ["`x` is free: the bounds apply to `y` alone", "`yy` is defined but never used"]
    );
    assert_eq!(model.outline.bounds[0], [None; 2]);
}

#[test]
fn roots_need_a_square_system_of_equations() {
    let system = |equations| {
        Source::new(format!("variables x, y; constraints {equations} end")).read(Purpose::Roots)
    };
    assert_eq!(system("x^2 = 1; y = x;").unwrap().function.eval(&[2.0, 7.0]).unwrap(), [3.0, 5.0]);
    assert!(system("x = 1;").unwrap_err().to_string().contains("not 1 and 2"));
    assert!(system("x = 1; y <= 2;").unwrap_err().to_string().contains("`y <= 2`"));
}

#[test]
fn equalities_and_integers_are_told_apart() {
    let model = read(&with_objective(
        "x constraints x <= 1; x*y = 2; v(1:2) = (1; 1); y in [0, 1];
         integer(v(2:3)); (INTEGER(x)); for i=3:3; integer(v(i)) end end",
    ));
    assert_eq!((model.equalities, model.integers), (vec![1, 2, 3], vec![0, 3, 4]));
    assert_eq!(read(&with_objective("x constraints integer(v) end")).integers, [2, 3, 4]);
    assert_eq!(outputs("variables integer; minimize 0 constraints integer = 5 end"), [0.0, -3.0]);
}

#[test]
fn a_built_in_constant_on_the_left_makes_an_equation() {
    for left in ["pi", "PI", "Pi", "π"] {
        let text = format!("variables x; minimize pi constraints {left} = x; x <= pi end");
        let pi = std::f64::consts::PI;
        assert_eq!(outputs(&text), [pi, pi - 2.0, 2.0 - pi]);
        assert_eq!(read(&text).equalities, [0]);
    }
    for left in ["oo", "inf", "Infinity", "∞"] {
        let message = refusal(&format!("variables x; minimize x constraints {left} = x end"));
        assert!(message.contains("only be a bound"), "{message}");
    }
}

#[test]
fn large_models_are_read() {
    assert_eq!(outputs(&with_objective(&["x*y"; 200_000].join("+"))), [1_200_000.0]);
    assert_eq!(outputs("variables x[10000]; minimize sum(i=1:10000, x(i))"), [50_015_000.0]);
    let depth = limits::BRACKETS;
    assert_eq!(outputs(&with_objective(&("abs(".repeat(depth) + "x" + &")".repeat(depth)))), [2.0]);
}

#[test]
fn models_past_a_limit_are_refused() {
    let functions = |count: usize, body: &str| {
        let define = |k: usize| {
            format!("function f{}(t) return {} end ", k + 1, body.replace('g', &format!("f{k}")))
        };
        let chain: String = (0..count).map(define).collect();
        format!("function f0(t) return t end {chain} variables x; minimize f{count}(x)")
    };
    for (text, expected) in [
        (with_objective(&"(".repeat(1_000_000)), "nested"),
        (with_objective(&"x^-".repeat(1_000_000)), "nested"),
        (with_objective(&"v(".repeat(1_000_000)), "nested"),
        (
            with_objective(&(0..30_000).map(|k| format!("sum(i{k}=1:1,")).collect::<String>()),
            "nested",
        ),
        (functions(2000, "g(t)"), "nested"),
        (functions(60, "g(g(t))"), "operations"),
        (with_objective("sum(i=1:2e9, x)"), "operations"),
        (with_objective("x constraints for i=1:1e6; for j=1:1e6; end end end"), "operations"),
        ("constants c[1e9][1e9] = 0; variables x; minimize x".into(), "operations"),
        ("variables v[2000000000]; minimize v(1)".into(), "`v` takes the model past the limit"),
    ] {
        let message = refusal(&text);
        assert!(message.contains(expected) && message.len() < 400, "{message}");
    }
}

/// Mutates a model that uses the whole language, token by token.
#[test]
fn no_text_makes_the_reader_panic() {
    let model = "constants n = 2 ; A [ n ] [ n ] = ( ( 1 , 0.5 ) ; ( #4000000000000000 , pi ) ) ; c in < 1 , 1e-3 > ;
        function f ( u [ n ] , s ) t = u ' * A * u ; return t ^ - s ; end
        variables x [ n ] in [ -1 , oo ] , y in c ;
        minimize f ( x , y ) / sum ( i = 1 : n , min ( x ( i ) , A [ 0 ] [ 1 ] ) ) + norm ( A ( : , 1 : 1 ) ) ;
        constraints for j = 1 : n ; w = chi ( y , j , c ) ; ( w <= x ( j ) ) ; end x in [ 0 , 1 ] ; integer ( x ) ; pi = y ; end";
    let tokens: Vec<&str> = model.split_whitespace().collect();
    let extra = [
        "", "−", "é", "/*", "//", "\n", "\0", "1e999", "0", "-1", "1e18", "inf", "cross", "trace",
        "#", ".",
    ];
    let cases = std::env::var("INFIMA_FUZZ_CASES").map_or(20_000, |cases| cases.parse().unwrap());
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..cases {
        let mut mutant = tokens.clone();
        for _ in 0..random.usize(1..4) {
            let (at, other) = (random.usize(..mutant.len()), tokens[random.usize(..tokens.len())]);
            match random.u8(..4) {
                0 => mutant.insert(at, other),
                1 => mutant[at] = other,
                2 => mutant[at] = extra[random.usize(..extra.len())],
                _ => drop(mutant.drain(at..mutant.len().min(at + random.usize(1..6)))),
            }
        }
        let text = mutant.join(" ");
        match Source::new(&*text).read(Purpose::Optimize) {
            Ok(model) => {
                assert_eq!(
                    [model.outline.names.len(), model.outline.bounds.len()],
                    [model.function.variables(); 2]
                );
                accepted += 1;
            }
            Err(Error::Invalid(fault) | Error::Unsupported(fault)) => {
                assert!(fault.position.is_some(), "{text}");
            }
            Err(error) => panic!("{error} in {text}"),
        }
    }
    assert!(accepted > cases / 200, "only {accepted} mutants were read to the end");
}
