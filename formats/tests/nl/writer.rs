//! Writes small `.nl` files from a shorthand in which commas end the records.

/// The lines of the header that the tests vary.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    /// Variables, constraints, objectives, ranges, equations and logical constraints.
    pub sizes: &'a str,
    pub nonlinear: &'a str,
    pub integers: &'a str,
    pub nonzeros: &'a str,
    pub defined: usize,
    /// A double has a point or an exponent, which is how the binary form tells it from an integer.
    pub records: &'a str,
}

/// Two free variables, and an objective still to be given.
pub const BLANK: Sample = Sample {
    sizes: "2 0 1",
    nonlinear: "0 2 0",
    integers: "0 0 0 0 0",
    nonzeros: "0 0",
    defined: 0,
    records: "b, 3, 3, O0 0",
};

/// Every kind of segment that is read. With d = x·y + 2z, it maximizes d + max(x, y, 7) + 3z
/// subject to 1 ≤ d² ≤ 9, x − y = 2, a free row, and exp(x) + 4z ≥ −70000.
pub const FULL: Sample = Sample {
    sizes: "3 4 1 1 1",
    nonlinear: "2 2 2",
    integers: "0 1 0 0 0",
    nonzeros: "4 2",
    defined: 1,
    records: "S0 1 priority, 2 5, S5 1 scale, 0 0.5,
        V3 1 0, 2 2.0, o2, v0, v1,
        C0, o5, v3, s2, C1, n0.0, C2, v1, C3, o44, v0,
        O0 1, o54, 2, v3, o12, 3, v0, v1, l7,
        d1, 0 1.0, x2, 0 0.5, 1 99.0,
        r, 0 1.0 9.0, 4 2.0, 3, 2 -7e4,
        b, 0 -1.0 3.0, 1 4.0, 2 1.0,
        k2, 2, 3, J1 2, 0 1.0, 1 -1.0, J3 2, 0 0.0, 2 4.0, G0 2, 0 0.0, 2 3.0",
};

impl Sample<'_> {
    pub fn text(&self) -> String {
        self.lines().fold(self.header('g', 0), |text, record| text + record + "\n")
    }

    pub fn binary(&self, is_big_endian: bool) -> Vec<u8> {
        let mut file = self.header('b', 1 + u8::from(is_big_endian)).into_bytes();
        let ordered = |mut bytes: Vec<u8>| {
            if is_big_endian {
                bytes.reverse();
            }
            bytes
        };
        let mut in_bounds = false;
        for record in self.lines() {
            let has_letter = record.starts_with(char::is_alphabetic);
            in_bounds = ["r", "b"].contains(&record) || (in_bounds && !has_letter);
            let (letter, rest) = record.split_at(usize::from(has_letter || in_bounds));
            file.extend(letter.bytes());
            for word in rest.split_whitespace() {
                file.extend(match (word.parse::<i32>(), word.parse::<f64>()) {
                    (Ok(short), _) if letter == "s" => ordered((short as i16).to_le_bytes().into()),
                    (Ok(integer), _) => ordered(integer.to_le_bytes().into()),
                    (_, Ok(double)) => ordered(double.to_le_bytes().into()),
                    _ => [ordered((word.len() as i32).to_le_bytes().into()), word.into()].concat(),
                });
            }
        }
        file
    }

    fn lines(&self) -> impl Iterator<Item = &str> {
        self.records.split(',').map(str::trim)
    }

    fn header(&self, letter: char, arithmetic: u8) -> String {
        let Self { sizes, nonlinear, integers, nonzeros, defined, .. } = self;
        format!(
            "{letter}3 1 1 0\n {sizes}\n 0 0\n 0 0\n {nonlinear}\n 0 0 {arithmetic} 1\n \
             {integers}\n {nonzeros}\n 0 0\n {defined} 0 0 0 0\n"
        )
    }
}

/// The file that minimizes this expression of two free variables.
pub fn minimizing(expression: &str) -> String {
    Sample { records: &format!("{}, {expression}", BLANK.records), ..BLANK }.text()
}
