//! Levels against discharge.

use super::*;

#[test]
fn a_rating_is_read_by_its_headings() {
    let expected = format!(
        "{:?}",
        crate::case::Rating::new(vec![[0.5, 0.0], [1.0, 2.0], [1.5, 6.0]])
    );
    for (text, keys) in [
        ("Q,level\n0,0.5\n2,1\n6,1.5", ""),
        ("0,0.5\n2,1\n6,1.5", ""),
        ("stage_cm;flow (L/s)\n150;6000\n100;2000\n50;0", ""),
        ("a [m a.s.l.],b [m3/s]\n0.5,0\n1,2\n1.5,6", ""),
        ("h,area,Q\n0,0,0\n0.5,1,2\n1,2,6", "datum = 0.5"),
        ("a,b\n0.5,0\n1,2\n1.5,6", "discharge_column = 'b'"),
    ] {
        let case =
            with_rating(text, keys, &[IN_3D]).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(
            format!("{:?}", case.ratings().next().unwrap().1),
            expected,
            "{text}"
        );
    }
    for (text, cause) in [
        ("t,level\n0,1\n9,2", "which is a time"),
        ("a,b\n0,1\n9,2", "which column is the discharge"),
        ("Q,level\n0,1\n9,2\n12,1.9", "out of order on line 4"),
        ("Q,level\n0,1\n0,2", "only one discharge"),
    ] {
        assert_mentions(
            &with_rating(text, "", &[IN_3D]).unwrap_err().to_string(),
            &[cause],
        );
    }
    let as_series = with_table(
        "Q,level\n0,1\n9,2",
        "type = 'pressure'\nlevel = { file = PATH }",
        &[],
    );
    assert_mentions(
        &as_series.unwrap_err().to_string(),
        &["no time", "{ rating ="],
    );
    let afloat = with_rating("Q,level\n0,412\n9,413", "", &[]).unwrap();
    assert_mentions(&afloat.warnings[0], &["`datum`"]);
}

#[test]
fn a_rated_tailwater_starts_at_the_level_of_the_fill() {
    for (fill, level) in [
        ("'y < 1.2'", 1.2),
        ("'y < 0.2'", 0.5),
        ("'x > 0.5'", 0.5),
        ("'y < 1.9'", 1.5),
    ] {
        let case = with_rating(
            "Q,level\n0,0.5\n6,1.5",
            "",
            &[&format!("fill.0.where={fill}")],
        );
        assert_near(value_at(&case.unwrap(), 0.0), level, 1e-9);
    }
}
