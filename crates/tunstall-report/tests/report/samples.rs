//! Logs as people save them.

use tunstall_report::Samples;

const READINGS: [i32; 3] = [2048, -7, 0];

#[test]
fn every_usual_form_gives_the_same_readings() {
    for (column, text) in [
        (None, "2048\n-7\n0"),
        (None, "\u{feff}ADC value\r\n+2048\r\n\r\n−7\r\n-0\r\n"),
        (None, "# 12 bits\n2.048000e+03\n-7.0\n0x0\n"),
        (None, ",0\n0,2048\n1,-7\n2,0\n"),
        (None, "\"\",\"x\"\n\"1\",2048\n\"2\",-7\n\"3\",0\n"),
        (Some("2"), "0.0 2048 1\n0.1 -7 1\n0.2 0 1\n"),
        (Some("adc"), "# t adc\n0.0 2048\n0.1 -7\n0.2 0\n"),
        (Some("adc"), "t adc\n1 0.5 2048\n2 0.6 -7\n3 0.7 0\n"),
        (
            Some("adc"),
            "ADC log 2024\nRate,100\ntime,ADC (raw),ch2\ns,counts,\n0,\"2,048\",1\n1,-7,1\n2,0,1\n",
        ),
        (
            Some("adc"),
            "Zeit;ADC\n0,0;2 048\nZeit;ADC\n0,1;-7\n0,2;0\nTotal;2041\n",
        ),
        (
            Some("adc"),
            "when,adc,note\n2024-05-17 12:00:00,2048,\"a\nb\"\n2024-05-17 12:00:01,-7,ok\nlater,0,\n",
        ),
        (
            Some("adc"),
            "| t | adc |\n|---|--:|\n| 0 | 2048 |\n| 1 | -7 |\n| 2 | 0 |\n",
        ),
        (
            Some("adc"),
            "t,status,adc\n0,OK,2048\n1,OK,-7\nt,status,adc\n2,,0\n",
        ),
        (
            Some("3"),
            "t,status,adc\n0,OK,2048\n1,OK,-7\nt,status,adc\n2,,0\n",
        ),
        (
            Some("adc"),
            "Device,ADS\nRate,100\nt,adc\n0,2048\n1,-7\n2,0\n",
        ),
        (
            Some("adc"),
            "Log,\n,\nt,adc\n0,2048\n \n1,-7\n2,0\n,\nTotal,2041\n,\n",
        ),
        (
            Some("adc"),
            "adc,t\n2048,0\n# a, b\n#5,1\n####\n-7,1\n#TODO\n0,2\n",
        ),
        (Some("adc"), "t,adc\n####,2048\n#ERR,-7\n2,0\n"),
        (Some("2"), "0 2048\n### 12 bits\n1 -7\n  \n2 0\n"),
        (None, "#####\n# log\n#####\n2048\r\n\r\n-7\n0\n"),
    ] {
        let samples = Samples::read(text.as_bytes(), column);
        assert_eq!(
            samples.as_ref().map(Samples::readings),
            Ok(&READINGS[..]),
            "{text}"
        );
    }
}

#[test]
fn a_header_alone_holds_no_readings() {
    assert!(
        Samples::read(b"t,adc\n", Some("adc"))
            .unwrap()
            .readings()
            .is_empty()
    );
}

#[test]
fn a_fault_is_named_with_its_line() {
    let long = "t,adc\n".to_owned() + &"1,2\n".repeat(20_000) + "1,x\n";
    for (column, text, line, words) in [
        (None, "1\n2\n2.5\n", 3, "not a whole number"),
        (None, "NaN\n2\n3\n", 1, "not a whole number"),
        (None, "12a\n2\n3\n", 1, "not a whole number"),
        (None, "1\n#N/A\n3\n", 2, "not a whole number"),
        (None, "1\n1.250\n", 2, "thousands or a decimal"),
        (None, "1\n99999999999\n", 2, "up to 16 bits"),
        (
            None,
            "t,adc\n0,1\n",
            1,
            "give --column \"t\", \"adc\", or a number from 1 to 2",
        ),
        (Some("adc"), "t,volts\n0,1\n", 1, "no column \"adc\""),
        (Some("adc"), "t,adc\n0,\n1,\n", 2, "missing"),
        (Some("adc"), "adc,adc\n0,1\n", 1, "several columns"),
        (Some("adc"), "t,adc\n0,\n1,2\n2,3\n", 2, "missing"),
        (
            Some("adc"),
            "t,adc\n0,err\n1,2\n2,3\n",
            2,
            "not a whole number",
        ),
        (Some("adc"), "adc\nerr\n1\n2\n", 2, "not a whole number"),
        (Some("adc"), "t,adc\n0,1\n0,5,2\n1,2\n", 3, "3 cells"),
        (
            Some("adc"),
            "t,s,adc\n0,OK,1\nboot,boot,boot\n2,,3\n",
            3,
            "not a whole number",
        ),
        (
            Some("3"),
            "t,s,adc\n0,OK,1\nboot,boot,boot\n2,,3\n",
            2,
            "line 3 below",
        ),
        (
            Some("3"),
            "0,OK,1\nboot,boot,boot\n2,,3\n",
            1,
            "line 2 below",
        ),
        (Some("adc"), "s,ADC\nOK,1\ns,adc\n,3\n", 2, "line 3 below"),
        (Some("adc"), "adc,s\n1,OK\ns,adc\n,3\n", 2, "line 3 below"),
        (None, "adc\n1\n\"\"\n3", 3, "missing"),
        (None, "adc\n\"\"\n3", 2, "missing"),
        (Some("adc"), "t,adc\n0,1\n,\n2,3", 3, "missing"),
        (
            Some("adc"),
            &long.replace("1,x", ",\n1,2"),
            20_002,
            "missing",
        ),
        (
            Some("adc"),
            "adc,t\n1,0\n####,1\n3,2",
            3,
            "not a whole number",
        ),
        (Some("adc"), "adc,t\n####,1\n3,2", 2, "not a whole number"),
        (
            Some("adc"),
            "adc,t\n1,0\n#ERR,1\n3,2",
            3,
            "not a whole number",
        ),
        (
            Some("adc"),
            "adc,t\n1,0\n#NUM,1\n3,2",
            3,
            "not a whole number",
        ),
        (
            Some("adc"),
            "adc,t\n1,0\n#N/A,1\n3,2",
            3,
            "not a whole number",
        ),
        (None, "1\n####\n3", 2, "not a whole number"),
        (None, "#ERR\n2\n3", 1, "not a whole number"),
        (Some("adc"), &long, 20_002, "not a whole number"),
    ] {
        let error = Samples::read(text.as_bytes(), column).expect_err(text);
        assert!(
            error.line() == Some(line) && error.to_string().contains(words),
            "{error}"
        );
    }
}

fn npy(dtype: &str, order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{dtype}', 'fortran_order': {order}, 'shape': {shape}, }}\n");
    [
        b"\x93NUMPY\x01\x00",
        &[header.len() as u8, 0][..],
        header.as_bytes(),
        data,
    ]
    .concat()
}

#[test]
fn arrays_of_any_plain_type_and_order_are_read() {
    let wide = READINGS
        .map(|reading| i64::from(reading).to_le_bytes())
        .concat();
    let floats = READINGS
        .map(|reading| (reading as f32).to_be_bytes())
        .concat();
    let pairs = READINGS
        .map(|reading| [[1, 0], (reading as i16).to_le_bytes()].concat())
        .concat();
    for (column, file) in [
        (None, npy("<i8", "False", "(3,)", &wide)),
        (None, npy(">f4", "False", "(3, 1)", &floats)),
        (Some("2"), npy("<i2", "False", "(3, 2)", &pairs)),
        (
            Some("2"),
            npy("<i8", "True", "(3, 2)", &[&[0; 24], &wide[..]].concat()),
        ),
    ] {
        let samples = Samples::read(&file, column).unwrap();
        assert_eq!(samples.readings(), READINGS);
        assert!(
            samples
                .check(0..=4095)
                .unwrap_err()
                .to_string()
                .starts_with("index 1: -7")
        );
        assert!((6..file.len()).all(|cut| Samples::read(&file[..cut], column).is_err()));
    }
    for (file, words) in [
        (
            npy("<f4", "False", "(1,)", &0.5f32.to_le_bytes()),
            "index 0: 0.5 is not a whole number",
        ),
        (
            npy("<i2", "False", "(3, 2)", &pairs),
            "a number from 1 to 2",
        ),
        (npy("|O", "False", "(1,)", &[0; 8]), "astype"),
    ] {
        assert!(
            Samples::read(&file, None)
                .unwrap_err()
                .to_string()
                .contains(words),
            "{words}"
        );
    }
}
