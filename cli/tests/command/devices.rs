//! For each device that shows little on the problem sets, a model that needs it.

use crate::piped;

const MODELS: [(&str, &str); 10] = [
    (
        "propagation",
        "variables x[5]; minimize sum(i=1:5, abs(x(i)-sin(i))) + abs(sin(x(1)*x(2)*x(3)*x(4)*x(5)))",
    ),
    (
        "monotonicity",
        "variables x[10] in [-1,2];
         minimize sum(i=1:10, 3*abs(x(i)-sin(i))) + sin(sum(i=1:10, x(i)*cos(i)))",
    ),
    (
        "mean-value",
        "variables x in [-10,10]; minimize abs(x^5 - 5*x^4 + 10*x^3 - 10*x^2 + 5*x - 1.01)",
    ),
    (
        "concavity",
        "variables x[30] in [-1,2];
         minimize sum(i=1:30, sum(j=1:30, sin(i*j+i)*x(i)*x(j)) - 3*x(i)^2)",
    ),
    (
        "convexity",
        "variables x[8] in [-4,5];
         minimize sum(i=1:8, sum(j=1:8, x(i)*x(j)/(1+abs(i-j))) + sin(i)*x(i) + sin(x(i))/9)",
    ),
    (
        "newton",
        "variables a in [1,1000]; b in [0.01,3];
         minimize sum(i=1:8, (a*(1-exp(-b*i)) - 200*(1-exp(-0.5*i)) - 15*sin(7*i))^2)",
    ),
    (
        "kkt",
        "variables x[3] in [0.1,50]; minimize x(1)*x(2) + 2*x(2)*x(3) + 3*x(1)*x(3);
         constraints x(1)*x(2)*x(3) >= 700; end",
    ),
    (
        "linear-parameters",
        "variables a; b; c in [0.05,3];
         minimize sum(i=1:12, (a + b*exp(-c*i/2) - 0.7 - 2.5*exp(-0.2*i) - 0.01*sin(7*i))^2)",
    ),
    (
        "tails",
        "variables x[4];
         minimize sum(i=1:4, x(i)^4 - i*x(i)^2 + x(i)) + x(1)*x(2)*x(3) - x(2)*x(3)*x(4) + x(1)*x(4)",
    ),
    (
        "probe",
        "variables x[5] in [-10,11]; minimize (x(1)-1)^2 + sum(i=2:5, i*(2*x(i)^2 - x(i-1))^2)",
    ),
];

#[test]
fn each_saves_three_quarters_of_the_boxes_on_its_model() {
    for (device, model) in MODELS {
        let solve = |flags: &[&str]| {
            piped(&[&["solve", "-", "--json", "--threads", "1"], flags].concat(), model).json()
        };
        let with = solve(&[]);
        assert_eq!(with["status"], "optimal", "{device}");
        let boxes = (4 * with["stats"]["boxes"].as_u64().unwrap()).to_string();
        assert_eq!(
            solve(&["--without", device, "--box-limit", &boxes])["limit"],
            "boxes",
            "{device}"
        );
    }
}
