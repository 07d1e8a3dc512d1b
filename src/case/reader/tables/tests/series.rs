//! Values against time.

use super::*;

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
            "column = 'q'",
        ),
        (
            b"time;level;flow\nmin;m;l/s/m\n0;7;500\n0,5;7;2000\n1,5;7;1000",
            "column = 3",
        ),
        (
            b"0,500\n0.5,2000\n1.5,1000",
            "unit = 'L/s/m', time_unit = 'min'",
        ),
        (b"t,Q [m3/s]\n0,5\n30,20\n90,10", "width = 10"),
        (
            b"\"Time\n(s)\",\"Flow\n(m2/s)\"\n0,0.5\n30,2\n90,1\nEnd of record\n",
            "",
        ),
        (b"Run,2024-05-01,3\n1999,12\nt,q\n0,0.5\n30,2\n90,1", ""),
        (
            b"| t | q |\n|---|---|\n| 0 | 0.5 |\n| 30 | 2 |\n| 90 | 1 |",
            "time_column = 't'",
        ),
    ] {
        let text = String::from_utf8_lossy(bytes);
        let case = with_inflow(bytes, keys, &[]).unwrap_or_else(|error| panic!("{text}\n{error}"));
        let values = [-1.0, 10.0, 30.0, 60.0, 500.0].map(|time| value_at(&case, time));
        assert_eq!(values, [0.5, 1.0, 2.0, 1.5, 1.0], "{text}");
        assert_mentions(
            &case.notices[0],
            &["3 rows from 0 to 90 s, between 0.5 and 2 m2/s, with its peak at 30 s"],
        );
    }
}

#[test]
fn a_unit_is_found_in_any_usual_place_and_spelling() {
    for (headings, step, unit) in [
        ("Time (hr),Flow (cfs)", 3600.0, CFS),
        ("time_hr,flow_cfs", 3600.0, CFS),
        ("TIME_HRS,Q_CFS_OBS", 3600.0, CFS),
        ("TimeMin,FlowCFS", 60.0, CFS),
        ("Time..min.,Flow..cfs.", 60.0, CFS),
        ("hours,cfs", 3600.0, CFS),
        ("t,Qcfs", 1.0, CFS),
        ("Time (days),Flow (m3/s)", 86_400.0, 1.0),
        ("t [d],Q [m³/sec]", 86_400.0, 1.0),
        ("t/min,Q/(L/s)", 60.0, 1e-3),
        ("t/h,Q/l/s", 3600.0, 1e-3),
        ("t_ms,q_l_s", 1e-3, 1e-3),
        ("t_s,Q_m3s", 1.0, 1.0),
        ("t_s,Q_m3h", 1.0, 1.0 / 3600.0),
        ("t (s),Q (m3s-1)", 1.0, 1.0),
        ("Time in hours,Flow in L/s", 3600.0, 1e-3),
        ("Hours since start,Flow (cms) observed", 3600.0, 1.0),
        (
            "Elapsed minutes,\"Discharge, cubic feet per second (Mean)\"",
            60.0,
            CFS,
        ),
        ("Time {min},Q {ML/day}", 60.0, 1e3 / 86_400.0),
        ("time,Q\n,L/s", 1.0, 1e-3),
        ("time,Q\n[min],[gpm]", 60.0, 3.785_411_784e-3 / 60.0),
        ("time,Q\nh,cfs\n,Avg", 3600.0, CFS),
        ("time,Q\nUnits,cfs\nType,INST-VAL", 1.0, CFS),
        ("时间（h）,流量（㎥／s）", 3600.0, 1.0),
        ("Zeit [h],Abfluss [l/s]", 3600.0, 1e-3),
        ("# Time in minutes, flow in cfs\nt,q", 60.0, CFS),
        ("Units: L/s\ntime,value", 1.0, 1e-3),
        ("# time_min,flow_cfs", 60.0, CFS),
        (
            "# 15 minute values, 3 km below the weir\ntime,Q_in",
            1.0,
            1.0,
        ),
        ("t,Q_min", 1.0, 1.0),
        ("Date/Time [s],Q(t)", 1.0, 1.0),
    ] {
        assert_reads(&format!("{headings}\n0,1\n1,4\n2,2"), "", step, unit);
    }
    for (text, step, unit) in [
        ("t;Q\n0 min;1 l/s\n1 min;4 l/s\n2 min;2 l/s", 60.0, 1e-3),
        (
            "time,value,unit\n0,1,ft^3/s\n1,4,ft^3/s\n2,2,ft^3/s",
            1.0,
            CFS,
        ),
        ("t [min],flag,Q [L/s]\n0,A,1\n1,A,4\n2,E,2", 60.0, 1e-3),
        ("t,Q,quality\n0,1,10\n1,4,10\n2,2,20", 1.0, 1.0),
        ("t,Q\n0,1\n1,4,e\n2,2", 1.0, 1.0),
        ("t,Stage (ft),Flow (cfs)\n0,7,1\n1,8,4\n2,7,2", 1.0, CFS),
        ("t;Q\n0;1.000,0\n1;4.000,0\n2;2.000,0", 1.0, 1e3),
        ("t;Q\n0;1 000\n1;4\u{a0}000\n2;2'000", 1.0, 1e3),
    ] {
        assert_reads(text, "", step, unit);
    }
    assert_reads("t;Q\n0;1.000\n1;4.000\n2;2.000", "decimal = ','", 1.0, 1e3);
    assert_reads("t;Q\n0;1.000\n1;4.000\n2;2.000", "decimal = '.'", 1.0, 1.0);
    assert_reads(
        ",time_min,Q\n0,0,1\n1,1,4\n2,2,2",
        "time_column = 'time_min'",
        60.0,
        1.0,
    );
}

#[test]
fn dates_and_clock_times_count_from_the_first() {
    for (times, step) in [
        (
            "2024-05-01T00:00:00|2024-05-01T00:15:00|2024-05-01T00:30:00",
            900.0,
        ),
        ("2024-02-28|2024-02-29|2024-03-01", 86_400.0),
        (
            "2023-12-31 23:59:59.5Z|2024-01-01 00:00:00Z|2024-01-01 00:00:00.5Z",
            0.5,
        ),
        (
            "2024-10-27T02:30+02:00|2024-10-27T02:00+01:00|2024-10-27T02:30+01:00",
            1800.0,
        ),
        ("20240501T000000Z|20240501T010000Z|20240501T020000Z", 3600.0),
        (
            "5/1/2024 11:45 AM|5/1/2024 12:00 PM|5/1/2024 12:15 PM",
            900.0,
        ),
        ("5/12/24 23:45|5/13/24 0:00|5/13/24 0:15", 900.0),
        ("20/05/24|21/05/24|22/05/24", 86_400.0),
        ("01.05.2024 23:00|02.05.2024 00:00|02.05.2024 01:00", 3600.0),
        ("31-Dec-23|1-Jan-24|2-Jan-24", 86_400.0),
        ("01May2024 2300|01May2024 2400|02May2024 0100", 3600.0),
        (
            "\"May 1, 2024 1:00 PM\"|\"May 1, 2024 2:00 PM\"|\"May 1, 2024 3:00 PM\"",
            3600.0,
        ),
        ("00:00:00|00:15:00|00:30:00", 900.0),
        ("23:45|0:00|0:15", 900.0),
        ("23:00:00|24:00:00|25:00:00", 3600.0),
        ("00:59.5|01:00.0|01:00.5", 0.5),
    ] {
        for separator in [",", ";", "\t"] {
            let rows = times
                .split('|')
                .zip([1, 4, 2])
                .map(|(time, flow)| format!("{time}{separator}{flow}\n"));
            assert_reads(
                &format!("When{separator}Q\n{}", String::from_iter(rows)),
                "",
                step,
                1.0,
            );
        }
    }
    for (text, keys, step, unit) in [
        (
            "Datum;Uhrzeit;Q [l/s]\n01.05.2024;23:30;1,0\n02.05.2024;00:00;4,0\n02.05.2024;00:30;2,0",
            "",
            1800.0,
            1e-3,
        ),
        (
            "2024-05-01 00:00 1\n2024-05-01 00:10 4\n2024-05-01 00:20 2",
            "",
            600.0,
            1.0,
        ),
        (
            "Ordinate,Date,Time,Flow\nUnits,,,CFS\n1,01May2024,2300,1\n2,01May2024,2400,4\n3,02May2024,0100,2",
            "",
            3600.0,
            CFS,
        ),
        (
            "station,date,flow\n4711,2024-05-03,2\n4711,2024-05-02,4\n4711,2024-05-01,1",
            "",
            86_400.0,
            1.0,
        ),
        (
            "date,Q\n01/05/2024,1\n02/05/2024,4\n03/05/2024,2",
            "date_order = 'dmy'",
            86_400.0,
            1.0,
        ),
        (
            "Q,date\n1,2024-05-01\n4,2024-05-02\n2,2024-05-03",
            "",
            86_400.0,
            1.0,
        ),
        ("Time (mm:ss),Q\n00:00,1\n00:30,4\n01:00,2", "", 30.0, 1.0),
        (
            "Time,Q\n30:00,1\n31:00,4\n32:00,2",
            "time_unit = 'h'",
            3600.0,
            1.0,
        ),
    ] {
        assert_reads(text, keys, step, unit);
    }
}

#[test]
fn a_usgs_record_is_read_across_the_end_of_summer_time() {
    let record = "# U.S. Geological Survey\n#\n\
        agency_cd\tsite_no\tdatetime\ttz_cd\t1233_00065\t1233_00065_cd\t1234_00060\t1234_00060_cd\n\
        5s\t15s\t20d\t6s\t14n\t10s\t14n\t10s\n\
        USGS\t01234567\t2024-11-03 01:30\tEDT\t3.0\tP\t1.00\tP\n\
        USGS\t01234567\t2024-11-03 01:00\tEST\t5.0\tP\t4.00\tA:e\n\
        USGS\t01234567\t2024-11-03 01:30\tEST\t4.0\tP\t2.00\tP\n";
    assert_reads(record, "", 1800.0, CFS);
    let notice = &with_inflow(record, "", &[IN_3D]).unwrap().notices[0];
    assert_mentions(
        notice,
        &[
            "0 to 3600 s",
            "t = 0 at 2024-11-03 01:30 EDT",
            "(\"1234_00060\") in ft3/s",
        ],
    );
    let stage = with_table(
        record,
        "type = 'pressure'\nlevel = { file = PATH, datum = -1 }",
        &[IN_3D],
    );
    assert_near(value_at(&stage.unwrap(), 1800.0), 0.524, 1e-12);
    let other = with_inflow(record.replace("00060", "00010"), "column = 7", &[IN_3D]);
    assert_mentions(&other.unwrap_err().to_string(), &["looks like a unit"]);
}

#[test]
fn a_doubtful_series_is_refused_with_its_cause() {
    for (text, keys, cause) in [
        ("", "", "no row with two numbers"),
        ("t,q\n0,0,5\n30,2", "", "parted by semicolons"),
        ("t,q\n0,\"1,200\"\n30,900", "", "decimals or thousands"),
        ("0;1,5\n30;2.5", "", "decimals or thousands"),
        ("0,5;900\n30;1.200", "", "\"1.200\" on line 2"),
        ("0\t900\n30\t1,200", "", "\"1,200\" on line 2"),
        ("0\t900\n30\t1.200", "", "decimals or thousands"),
        (
            "Zeit [s];Q [l/s]\n0;900\n900;1.200\n1800;800",
            "",
            "\"1.200\" on line 3",
        ),
        ("t;Q\n0;900\n9;1,250", "", "decimals or thousands"),
        ("t;Q\n0;1.500\n9;2.250", "", "decimals or thousands"),
        (
            "t,q\nNaN,1\n5,2",
            "",
            "\"NaN\" on line 2, which is not a number",
        ),
        ("t,q\n,1\n5,2", "", "no value on line 2"),
        ("t,q\n0,\n15,400\n30,200", "", "no value on line 2"),
        ("0,\n15,400\n30,200", "", "no value on line 1"),
        ("t,q\nca. 0,1\n5,2", "", "\"ca. 0\" on line 2"),
        ("0,1\n#REF!,2\n9,2", "", "\"#REF!\" on line 2"),
        ("0,1\n5,\n9,2", "", "no value on line 2"),
        ("t,q\n0,1\n5,2\n9,", "", "no value on line 4"),
        ("t,q\n0,n/a\n5,1", "", "\"n/a\" on line 2"),
        (
            "date,q\n2024-01-01,Ice\n2024-01-02,1",
            "",
            "\"Ice\" on line 2",
        ),
        (
            "t,q\n0,100\n15,-9999\n30,200",
            "",
            "-9999 on line 3, which is a code",
        ),
        ("t,q\n0,1\n15,-999.9", "", "code for a missing value"),
        ("0,1\n5,2\n4,2", "", "back in time on line 3"),
        ("t,h,q\n0,1,2", "", "one of: h, q"),
        ("t,h,q\n0,1,2", "column = 'flow'", "not a heading"),
        (",time_s,Q\n0,0,0.1\n1,900,0.4", "column = 'Q'", "row index"),
        ("No.,Q\n1,0.1\n2,0.4", "", "row index"),
        (",Q\n0,0.1\n1,0.4", "", "row index"),
        ("#,Time,Q\n1,0,0.1\n2,900,0.4", "column = 3", "row index"),
        ("time Q\n1 0 0.1\n2 900 0.4", "column = 3", "row index"),
        ("1,0,0.1\n2,900,0.4", "column = 3", "row index"),
        ("Q,level\n0,1\n10,3", "", "which is no time"),
        ("h,Q\n0,1\n10,3", "", "which is no time"),
        ("Aufbau [m],Q\n0,1\n10,3", "", "which is no time"),
        ("Q,time\n0,1\n10,3", "", "time_column = 2"),
        ("Time,Q\n45413,1\n45413.25,3", "", "serial date"),
        ("Time (days),Q\n45413,1\n45414,3", "", "serial date"),
        (
            "timestamp,Q\n1714521600,1\n1714522500,3",
            "",
            "a date as one number",
        ),
        ("date,Q\n01/05/2024,1\n02/05/2024,3", "", "either way round"),
        (
            "date,Q\n2024-05-01,1\n2024-05-01,3\n2024-05-02,3",
            "",
            "on 2 rows from line 2",
        ),
        (
            "date,Q\n2024-02-28,1\n2024-02-30,3\n2024-03-01,3",
            "",
            "\"2024-02-30\" on line 3",
        ),
        ("t,Q\n00:00,1\n45:00,3", "", "minutes and seconds"),
        ("t,q [furlongs]\n0,1", "", "looks like a unit"),
        ("t,flow_mcm\n0,1", "", "looks like a unit"),
        ("t,Q kg/s\n0,1", "", "looks like a unit"),
        ("t,Q l/s/ha\n0,1", "", "looks like a unit"),
        ("t,flow_acre_ft\n0,1", "", "looks like a unit"),
        ("t,flow_ml_day\n0,1", "", "looks like a unit"),
        ("t,Flow (1000 cfs)\n0,1", "", "looks like a unit"),
        ("t,Flow x1000 (cfs)\n0,1", "", "looks like a unit"),
        ("t,Flow 1000 cfs\n0,1", "", "looks like a unit"),
        ("t,Imperial gpm\n0,1", "", "looks like a unit"),
        ("time_years,Q\n0,1", "", "looks like a unit"),
        ("t,stage_ft\n0,1", "", "measures a length"),
        ("t,Q\n0,1 l/s\n1,2 m3/s", "", "another unit on line 3"),
    ] {
        let error = with_inflow(text, keys, &[IN_3D])
            .map(|case| case.notices)
            .expect_err(text)
            .to_string();
        assert_mentions(&error, &[cause]);
        assert!(
            !error.contains("unit = \"m3/s\"") && !error.contains("unit = \"s\""),
            "{error}"
        );
    }
    let whole = with_inflow("t,q [cfs]\n0,1", "", &[])
        .unwrap_err()
        .to_string();
    assert_mentions(&whole, &["discharge per unit width", "add `width`"]);
    let packed = with_inflow(b"PK\x03\x04\0\0", "", &[])
        .unwrap_err()
        .to_string();
    assert_mentions(&packed, &["a ZIP archive", "as CSV"]);
}

#[test]
fn what_the_file_does_not_confirm_gets_a_warning() {
    let case = with_inflow("t,Q (cfs)\n0,1", "unit = 'm3/s'", &[IN_3D]).unwrap();
    assert_eq!(value_at(&case, 0.0), 1.0);
    assert_mentions(&case.warnings[0], &["in `cfs`", "remove the key"]);
    let case = with_inflow("Pora,Q\n0,1\n9,2", "", &[IN_3D]).unwrap();
    assert_mentions(&case.warnings[0], &["(\"Pora\") for the time"]);
}
