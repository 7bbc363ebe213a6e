//! The segments that follow the header, in any order. Each starts with a letter.

use infima::Expr;

use super::expression::Tracer;
use super::header::Header;
use super::names::Names;
use super::scanner::{Result, Scanner};
use crate::model::Direction;

const SOS_ADVICE: &str = "state the set with binary variables, or as x*y = 0 for each pair that may \
    not both be nonzero. For Pyomo's Piecewise, choose a pw_repn that needs no sets, \
    such as 'INC'";

/// A lower and an upper bound, which may be infinite.
pub type Limits = [f64; 2];

/// A constraint's body, or an objective.
#[derive(Clone, Default)]
pub struct Row {
    nonlinear: Option<Expr>,
    linear: Option<Expr>,
}

impl Row {
    pub fn sum(&self) -> Expr {
        self.nonlinear.into_iter().chain(self.linear).sum()
    }
}

/// What the segments say.
#[derive(Default)]
pub struct Content {
    pub constraints: Vec<Row>,
    pub ranges: Vec<Limits>,
    pub objectives: Vec<Row>,
    /// That of the objective to optimize.
    pub direction: Option<Direction>,
    pub bounds: Vec<Limits>,
    pub guess: Vec<(usize, f64)>,
}

pub struct Segments<'a> {
    scanner: Scanner<'a>,
    header: &'a Header,
    names: &'a Names,
    tracer: Tracer<'a>,
    /// The linear terms seen, of constraints and of objectives.
    nonzeros: [usize; 2],
    pub content: Content,
}

impl<'a> Segments<'a> {
    pub fn new(
        scanner: Scanner<'a>,
        header: &'a Header,
        names: &'a Names,
        tracer: Tracer<'a>,
    ) -> Self {
        let content = Content {
            constraints: vec![Row::default(); header.constraints],
            objectives: vec![Row::default(); header.objectives],
            ..Content::default()
        };
        Self { scanner, header, names, tracer, nonzeros: [0; 2], content }
    }

    pub fn read(&mut self) -> Result<()> {
        while let Some(letter) = self.scanner.letter_or_end() {
            self.tracer.step(&self.scanner)?;
            match letter {
                b'C' => self.constraint(),
                b'O' => self.objective(),
                b'V' => self.defined_variable(),
                b'J' => self.linear_part(false),
                b'G' => self.linear_part(true),
                b'r' => self.ranges(),
                b'b' => self.bounds(),
                b'x' => self.guess(),
                b'd' => self.multipliers(),
                b'k' | b'K' => self.column_lengths(),
                b'S' => self.suffix(),
                b'F' => self.imported_function(),
                b'L' => self.logical_constraint(),
                _ => Err(self.scanner.expected("the letter of a segment")),
            }?;
        }
        match self.missing() {
            Some(part) => {
                Err(self.scanner.damaged(format!("the file is cut short: it lacks {part}")))
            }
            None => Ok(()),
        }
    }

    /// A file that is cut between two segments looks whole, but for the header's counts.
    fn missing(&self) -> Option<String> {
        let (header, content) = (self.header, &self.content);
        let unread = |rows: &[Row]| rows.iter().position(|row| row.nonlinear.is_none());
        Some(if let Some(row) = unread(&content.constraints) {
            format!("constraint {}", self.names.row(row))
        } else if let Some(objective) = unread(&content.objectives) {
            format!("objective {objective}")
        } else if header.logical_constraints > 0 {
            "the logical constraints".into()
        } else if content.ranges.len() < header.constraints {
            "the bounds of the constraints".into()
        } else if content.bounds.len() < header.variables {
            "the bounds of the variables".into()
        } else if self.nonzeros[0] < header.nonzeros[0] {
            "linear terms of the constraints".into()
        } else if self.nonzeros[1] < header.nonzeros[1] {
            "linear terms of the objective".into()
        } else {
            return None;
        })
    }

    /// Ends the line that opens a segment.
    fn open(&mut self, is_repeated: bool) -> Result<()> {
        if is_repeated {
            return Err(self.scanner.damaged("this segment comes twice"));
        }
        self.scanner.end_record()
    }

    fn constraint(&mut self) -> Result<()> {
        let row = self.scanner.index("constraint", self.header.constraints)?;
        self.open(self.content.constraints[row].nonlinear.is_some())?;
        self.content.constraints[row].nonlinear = Some(self.tracer.expression(&mut self.scanner)?);
        Ok(())
    }

    fn objective(&mut self) -> Result<()> {
        let row = self.scanner.index("objective", self.header.objectives)?;
        let direction = match self.scanner.integer("0 or 1")? {
            0 => Direction::Minimize,
            1 => Direction::Maximize,
            _ => return Err(self.scanner.expected("0 to minimize or 1 to maximize")),
        };
        self.open(self.content.objectives[row].nonlinear.is_some())?;
        if self.header.objective == Some(row) {
            self.content.direction = Some(direction);
        }
        self.content.objectives[row].nonlinear = Some(self.tracer.expression(&mut self.scanner)?);
        Ok(())
    }

    fn defined_variable(&mut self) -> Result<()> {
        let index = self.scanner.index("variable", self.tracer.variables.len())?;
        let terms = self.scanner.count("the number of linear terms")?;
        self.scanner.integer("where the variable is used")?;
        self.open(self.tracer.variables[index].is_some())?;
        let linear = self.tracer.linear(&mut self.scanner, terms)?;
        self.tracer.variables[index] = Some(self.tracer.expression(&mut self.scanner)? + linear);
        Ok(())
    }

    fn linear_part(&mut self, of_objective: bool) -> Result<()> {
        let Self { scanner, content, .. } = self;
        let (kind, rows) = match of_objective {
            false => ("constraint", &mut content.constraints),
            true => ("objective", &mut content.objectives),
        };
        let row = scanner.index(kind, rows.len())?;
        let terms = scanner.count("the number of linear terms")?;
        if rows[row].linear.is_some() {
            return Err(scanner.damaged("this segment comes twice"));
        }
        scanner.end_record()?;
        rows[row].linear = Some(self.tracer.linear(scanner, terms)?);
        self.nonzeros[usize::from(of_objective)] += terms;
        Ok(())
    }

    fn ranges(&mut self) -> Result<()> {
        self.open(!self.content.ranges.is_empty())?;
        let ranges = (0..self.header.constraints).map(|row| self.range(Some(row)));
        self.content.ranges = ranges.collect::<Result<_>>()?;
        Ok(())
    }

    fn bounds(&mut self) -> Result<()> {
        self.open(!self.content.bounds.is_empty())?;
        let bounds = (0..self.header.variables).map(|_| self.range(None));
        self.content.bounds = bounds.collect::<Result<_>>()?;
        Ok(())
    }

    /// The bounds of a variable, or of this constraint.
    fn range(&mut self, constraint: Option<usize>) -> Result<Limits> {
        let scanner = &mut self.scanner;
        let range = match (scanner.letter("a kind of bound")?, constraint) {
            (b'0', _) => [scanner.extended("a lower bound")?, scanner.extended("an upper bound")?],
            (b'1', _) => [f64::NEG_INFINITY, scanner.extended("an upper bound")?],
            (b'2', _) => [scanner.extended("a lower bound")?, f64::INFINITY],
            (b'3', _) => [f64::NEG_INFINITY, f64::INFINITY],
            (b'4', _) => [scanner.real("a value")?; 2],
            (b'5', Some(row)) => {
                let name = self.names.row(row);
                return Err(scanner.unsupported(&format!("the complementarity constraint {name}")));
            }
            _ => return Err(scanner.expected("a kind of bound")),
        };
        if range[0] == f64::INFINITY || range[1] == f64::NEG_INFINITY {
            return Err(scanner.damaged("no real number is within this bound"));
        }
        scanner.end_record().map(|()| range)
    }

    /// Reads `count` records.
    fn records(
        &mut self,
        count: usize,
        mut read: impl FnMut(&mut Scanner) -> Result<()>,
    ) -> Result<()> {
        self.scanner.end_record()?;
        (0..count).try_for_each(|_| {
            self.tracer.step(&self.scanner)?;
            self.scanner.start_record();
            read(&mut self.scanner)?;
            self.scanner.end_record()
        })
    }

    fn guess(&mut self) -> Result<()> {
        let (count, variables) = (self.scanner.count("a count")?, self.header.variables);
        let mut guess = std::mem::take(&mut self.content.guess);
        self.records(count, |scanner| {
            guess.push((scanner.index("variable", variables)?, scanner.extended("a value")?));
            Ok(())
        })?;
        self.content.guess = guess;
        Ok(())
    }

    fn multipliers(&mut self) -> Result<()> {
        let (count, constraints) = (self.scanner.count("a count")?, self.header.constraints);
        self.records(count, |scanner| {
            scanner.index("constraint", constraints)?;
            scanner.extended("a multiplier").map(drop)
        })
    }

    fn column_lengths(&mut self) -> Result<()> {
        let count = self.scanner.count("a count")?;
        self.records(count, |scanner| scanner.count("the length of a column").map(drop))
    }

    /// Suffixes are hints, such as priorities and scales, but for those that declare special
    /// ordered sets.
    fn suffix(&mut self) -> Result<()> {
        const IS_REAL: usize = 4;
        let kind = self.scanner.count("the kind of a suffix")?;
        let count = self.scanner.count("a count")?;
        let name = self.scanner.name()?;
        if count > 0 && ["sos", "sosno"].contains(&name.as_str()) {
            let feature = format!("a special ordered set (the SOS suffix `{name}`)");
            return Err(self.scanner.unsupported(&feature).with_help(SOS_ADVICE));
        }
        self.records(count, |scanner| {
            scanner.count("an index")?;
            match kind & IS_REAL {
                0 => scanner.integer("a suffix's value").map(drop),
                _ => scanner.extended("a suffix's value").map(drop),
            }
        })
    }

    fn imported_function(&mut self) -> Result<()> {
        for what in ["a function's number", "a function's kind", "a number of arguments"] {
            self.scanner.integer(what)?;
        }
        let name = self.scanner.name()?;
        Err(self.scanner.unsupported(&format!("the imported function `{name}`")))
    }

    fn logical_constraint(&mut self) -> Result<()> {
        let index = self.scanner.index("logical constraint", self.header.logical_constraints)?;
        let name = self.names.row(self.header.constraints.saturating_add(index));
        Err(self.scanner.unsupported(&format!("the logical constraint {name}")))
    }
}
