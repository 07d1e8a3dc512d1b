//! Reads `{ file = "q.csv" }`, which may stand for any formula of time.

use std::path::Path;

use super::headings::{choose_column, factor_of, misplaced_time, unit_of_column};
use super::{Node, Section};
use crate::base::diagnostic::Result;
use crate::base::expression::Series;
use crate::base::units::{Dimension, TIME};
use crate::base::{Expression, readable};
use crate::case::formats::csv_table::CsvTable;
use crate::case::formats::text::read_text;

const MAX_FILE_MIB: usize = 64;
const LAYOUT: &str = "give a table whose first column is the time, with a row of numbers for each";

pub fn read(node: &Node, dimension: Dimension) -> Result<Expression> {
    let section = Section::open(node)?;
    let file = section.value("file")?;
    let path = Path::new(file.text()?);
    let invalid =
        |problem| file.error(format!("names {}, which {problem}", path.display()), LAYOUT);
    let text = read_text(path, MAX_FILE_MIB)
        .map_err(|problem| invalid(format!("cannot be read: {problem}")))?;
    let table = CsvTable::parse(&text.text).map_err(invalid)?;
    if let Some(column) = misplaced_time(&table) {
        return Err(invalid(format!("has its time in column {}", column + 1)));
    }

    let column = choose_column(&table, node, section.get("column"))?;
    let in_si = |column: usize, key: &str, dimension| -> Result<Vec<f64>> {
        let given = section.optional(key, |unit| Ok(unit.text()?.to_owned()))?;
        let written = given.or_else(|| unit_of_column(&table, column, dimension));
        let factor = written.map_or(Ok(1.0), |symbols| {
            factor_of(&symbols, dimension).ok_or_else(|| {
                let (noun, unit) = (dimension.noun, dimension.si_unit);
                node.error(
                    format!("has a column in `{symbols}`, which is no unit of {noun}"),
                    format!("name its unit, as in {key} = \"{unit}\""),
                )
            })
        })?;
        let values = table.column(column).map_err(invalid)?;
        Ok(values.into_iter().map(|value| value * factor).collect())
    };
    let (times, values) = (
        in_si(0, "time_unit", TIME)?,
        in_si(column, "unit", dimension)?,
    );
    if let Some(row) = times.windows(2).position(|pair| pair[1] < pair[0]) {
        return Err(invalid(format!(
            "goes back in time on line {}",
            table.rows[row + 1].0
        )));
    }

    let [first, last] = [times[0], times[times.len() - 1]].map(readable);
    let series = Series::new(times.into_iter().zip(values).map(Into::into).collect());
    section.note_data(vec![path.into()], series.checksum())?;
    let [least, most] = series.extremes().map(|row| readable(row[1]));
    node.notice(format!(
        "has {} rows from {first} to {last} s, between {least} and {}; it keeps its end \
             values beyond them",
        table.rows.len(),
        format!("{most} {}", dimension.si_unit).trim_end()
    ));
    Ok(Expression::series(series))
}

#[cfg(test)]
mod tests {
    use crate::base::{InputError, Vector};
    use crate::case::Case;
    use crate::case::testing::*;

    fn with_inflow(bytes: &[u8], keys: &str) -> Result<Case, InputError> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("crue été.csv");
        std::fs::write(&path, bytes).unwrap();
        let series = format!("{{ file = '{}'{keys} }}", path.display());
        let inlet = format!("[[boundary]]\nside = 'x-'\ntype = 'discharge'\ndischarge = {series}");
        read(&inlet, &[])
    }

    fn discharge(case: &Case, time: f64) -> f64 {
        use crate::case::{Condition::Open, Imposed::Discharge};
        let Open {
            drive: Discharge(q),
            ..
        } = &case.boundaries[0].condition
        else {
            panic!("no discharge");
        };
        q.eval(&Vector::zeros(), time)
    }

    #[test]
    fn a_series_reads_the_same_however_it_was_saved() {
        let wide: Vec<u8> = "\u{feff}t\tq\r\n0\t0,5\r\n30\t2\r\n90\t1\r\n"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        for (bytes, keys) in [
            (&b"0,0.5\n30,2\n90,1"[..], ""),
            (b"\xef\xbb\xbft, q\r\n0, 0.5\r\n30, 2\r\n90, 1\r\n,\r\n", ""),
            (&wide, ""),
            (
                b"sep=;\nD\xe9bit, 1999;\n\nt;q (m\xb2/s)\n0;0,5\n\n30;2\n90;1,0\n",
                "",
            ),
            (b"# gauge 7\n  0   0.5\n 30   2\n 90   1\n", ""),
            (b"# t [min] q [L/s/m]\n0 500\n0.5 2000\n1.5 1000", ""),
            (
                b"Time (minutes),Q (L/s/m)\nA,B\n0,500\n0.5,2000\n1.5,1000",
                "",
            ),
            (b"t,q [L/s/m]\ns,-\n0,500\n30,2000\n90,1000", ""),
            (b"Gauge 7,north\nYear,1999\n0,0.5\n30,2\n90,1", ""),
            (b"0\t0,500\n30\t2,000\n90\t1,000", ""),
            (b"t,q\n0,\"0,5\"\n30,2\n90,1", ""),
            (
                b"TIME [MIN],H [M],Q [L/S/M]\n0,7,500\n0.5,7,2000\n1.5,7,1000",
                ", column = 'q'",
            ),
            (
                b"time;level;flow\nmin;m;l/s/m\n0;7;500\n0,5;7;2000\n1,5;7;1000",
                ", column = 3",
            ),
            (
                b"0,500\n0.5,2000\n1.5,1000",
                ", unit = 'L/s/m', time_unit = 'min'",
            ),
        ] {
            let case = with_inflow(bytes, keys).unwrap_or_else(|error| panic!("{error}"));
            let values = [-1.0, 10.0, 30.0, 60.0, 500.0].map(|time| discharge(&case, time));
            assert_eq!(values, [0.5, 1.0, 2.0, 1.5, 1.0], "{bytes:?}");
            assert_mentions(
                &case.notices[0],
                &["3 rows from 0 to 90 s, between 0.5 and 2"],
            );
        }
    }

    #[test]
    fn a_doubtful_series_is_refused() {
        for (text, keys, cause) in [
            ("", "", "no row that begins with two numbers"),
            ("t,q\n12:00,1\n12:30,2", "", "clock times"),
            ("t,q\n0,0,5\n30,2", "", "parted by semicolons"),
            ("t,q\n0,\"1,200\"\n30,900", "", "decimals or thousands"),
            ("0;1,5\n30;2.5", "", "decimals or thousands"),
            ("0,5;900\n30;1.200", "", "\"1.200\" on line 2"),
            ("0\t900\n30\t1,200", "", "\"1,200\" on line 2"),
            ("t,q\nNaN,1\n5,2", "", "\"NaN\" for a number on line 2"),
            ("t,q\n,1\n5,2", "", "no value on line 2"),
            ("t,q\nca. 0,1\n5,2", "", "\"ca. 0\" for a number"),
            ("0,1\n#REF!,2\n9,2", "", "\"#REF!\" for a number"),
            (
                ",time,q\n0,0,1\n1,60,2",
                ", column = 'q'",
                "time in column 2",
            ),
            ("0,1\n5,\n9,2", "", "no value on line 2"),
            ("t,q\n0,n/a\n5,1", "", "\"n/a\" for a number on line 2"),
            ("0,1\n5,nan", "", "\"nan\" for a number"),
            ("0,1\n5,2\n4,2", "", "back in time on line 3"),
            ("t,h,q\n0,1,2", "", "one of: h, q"),
            ("t,h,q\n0,1,2", ", column = 'flow'", "not a heading"),
            ("t,q [cfs]\n0,1", "", "`cfs`, which is no unit"),
            ("t,q [m3/s]\n0,1", "", "discharge per unit width"),
        ] {
            let error = with_inflow(text.as_bytes(), keys).unwrap_err();
            assert_mentions(&error.to_string(), &[cause]);
        }
    }
}
