//! The figures that the papers print.

use infima::Extension::{self, MeanValue, Natural, Order3, Taylor};

use crate::experiments::Example;

pub const HANSEN: [&str; 6] = ["80", "80", "2", "3", "1.3e-5", "[-12.03124945, -12.03124943]"];

/// The totals of bisection and of pruning.
pub const PRUNING: [[u64; 3]; 2] = [[5089, 2910, 1445], [2953, 1624, 120]];

pub const BROWN: [&str; 4] = ["[0.8, 1.2]", "[0.9, 1.1]", "[0.5, 1.1]", "[-0.3542, 2.684]"];

pub const KEARFOTT_I: [[u64; 7]; 11] = [
    [1, 3, 8, 2, 6, 7, 0],
    [4, 10, 38, 10, 22, 22, 3],
    [9, 61, 507, 174, 447, 108, 32],
    [14, 82, 908, 312, 924, 146, 44],
    [15, 90, 1283, 425, 1570, 171, 56],
    [20, 109, 1877, 618, 2574, 208, 69],
    [21, 138, 2697, 917, 4165, 254, 81],
    [33, 143, 3325, 1080, 5584, 277, 94],
    [39, 2321, 21458, 9234, 27164, 3025, 497],
    [5, 62, 418, 146, 521, 100, 27],
    [16, 432, 5954, 1712, 2252, 1086, 419],
];

pub const KEARFOTT_II: [[u64; 7]; 4] = [
    [177, 3451, 38473, 14630, 45229, 5404, 1322],
    [177, 2675, 40290, 15526, 47850, 5638, 1326],
    [213, 2245, 32007, 9392, 43784, 5069, 1954],
    [177, 3735, 40771, 15766, 48506, 5699, 1327],
];

/// Problems 9, 10 and 11, each under the four strategies.
pub const KEARFOTT_III: [[u64; 7]; 12] = [
    KEARFOTT_I[8],
    [39, 2545, 23278, 10130, 29788, 3259, 501],
    [73, 1175, 15123, 4502, 22012, 2457, 1017],
    [39, 2621, 23895, 10434, 30700, 3337, 503],
    KEARFOTT_I[9],
    [5, 62, 415, 146, 518, 100, 27],
    [5, 52, 382, 103, 397, 100, 36],
    [5, 46, 279, 82, 262, 83, 26],
    KEARFOTT_I[10],
    KEARFOTT_I[10],
    [18, 531, 7636, 2100, 10500, 1471, 525],
    KEARFOTT_I[10],
];

/// A univariate table's name, the example, its extension and interval, and the final lists' sizes.
pub type Row = (&'static str, fn(f64, f64) -> Example, Extension, [f64; 2], &'static [u64]);

pub const UNIVARIATE: &[Row] = &[
    ("1", Example::parabola, Natural, [0.0, 2.0], &[22, 64, 256, 724, 2048, 8192]),
    ("1", Example::parabola, Natural, [1.0, 3.0], &[11, 32, 128, 362, 1024, 4096]),
    ("1", Example::parabola, Natural, [1.01, 5.0], &[10, 24, 45, 50, 51, 51]),
    ("1", Example::parabola, Natural, [0.101, 5.0], &[20, 82, 231, 655, 2617, 7402]),
    ("2", Example::parabola, Taylor, [0.0, 2.0], &[2; 6]),
    ("2", Example::parabola, Taylor, [1.0, 3.0], &[2; 6]),
    ("2", Example::parabola, Taylor, [0.101, 5.0], &[2; 6]),
    ("2", Example::parabola, Taylor, [1.01, 5.0], &[2, 3, 2, 2, 3, 3]),
    ("2′", Example::parabola, MeanValue, [0.0, 2.0], &[6; 6]),
    ("2′", Example::parabola, MeanValue, [1.0, 3.0], &[4; 6]),
    ("2′", Example::parabola, MeanValue, [0.101, 5.0], &[4, 4, 2, 2, 2, 2]),
    ("2′", Example::parabola, MeanValue, [1.01, 5.0], &[6, 5, 6, 5, 5, 5]),
    ("3", Example::sine, Natural, [0.45, 5.0], &[7, 27, 76, 228, 1165, 4671]),
    ("3", Example::sine, Natural, [0.46, 5.0], &[6, 15, 19, 20, 20, 20]),
    ("4", Example::sine, MeanValue, [0.45, 5.0], &[4, 4, 5, 5, 5, 6]),
    ("4", Example::sine, MeanValue, [0.46, 5.0], &[4, 4, 2, 2, 2, 2]),
    ("none", Example::sine, Order3, [0.45, 5.0], &[]),
];

pub const QUARTERED: &[Row] = &[
    ("1′", Example::parabola, Natural, [0.0, 2.0], &[64, 128, 256, 512]),
    ("1′", Example::parabola, Natural, [0.101, 5.0], &[82, 164, 327, 655]),
    ("3′", Example::sine, Natural, [0.45, 5.0], &[27, 53, 109, 228]),
];

/// The two examples at the orders 1, 2 and 3.
pub const MULTIVARIATE: [[&[u64]; 3]; 2] = [
    [&[119, 236, 467, 927, 1057], &[13, 12, 14, 12, 11], &[]],
    [&[105, 149, 291, 571, 1140], &[35, 23, 29, 29, 27], &[]],
];
