//! Safetensors are matched by name, type and shape.

use super::super::SPAN;
use super::super::arrays::numbers::Array::Weights;
use super::{assert_reads, base_of, checked, info, nudged, through};
use tunstall_codec::{Base, DecodeOptions, Mode, Options, compress};

/// A name, a type, a shape and the bytes.
type Tensor = (String, &'static str, String, Vec<u8>);

fn safetensors(tensors: &[Tensor]) -> Vec<u8> {
    let (mut entries, mut data) = (
        vec![r#""__metadata__":{"format":"pt"}"#.to_owned()],
        Vec::new(),
    );
    for (name, dtype, shape, bytes) in tensors {
        let offsets = [data.len(), data.len() + bytes.len()];
        entries.push(format!(
            r#""{name}":{{"dtype":"{dtype}","shape":[{shape}],"data_offsets":{offsets:?}}}"#
        ));
        data.extend_from_slice(bytes);
    }
    let header = format!("{{{}}}", entries.join(","));
    [
        &(header.len() as u64).to_le_bytes(),
        header.as_bytes(),
        &data,
    ]
    .concat()
}

/// Tensors that differ in nothing but their names and their numbers, with short ones among them.
fn model() -> Vec<Tensor> {
    let layer = |at: u64| {
        [
            (
                format!("layer.{at}.weight"),
                "BF16",
                "100,200".into(),
                Weights(2).generate(40_000, at),
            ),
            (
                format!("layer.{at}.flag"),
                "BOOL",
                "3".into(),
                vec![1, 0, 1],
            ),
            (
                format!("layer.{at}.scale"),
                "F32",
                "5000".into(),
                Weights(4).generate(20_000, at + 9),
            ),
        ]
    };
    (0..4).flat_map(layer).collect()
}

fn trained(prefix: &str) -> Vec<Tensor> {
    let step = |(name, dtype, shape, bytes): Tensor| {
        (
            format!("{prefix}{name}"),
            dtype,
            shape,
            nudged(&bytes, 500, 1),
        )
    };
    model().into_iter().map(step).collect()
}

#[test]
fn tensors_are_found_after_they_move_or_gain_or_lose_a_prefix() {
    for (old_prefix, new_prefix) in [
        ("", ""),
        ("", "bert."),
        ("_orig_mod.", ""),
        ("module.", "model."),
    ] {
        let (mut old, mut new) = (model(), trained(new_prefix));
        old.iter_mut().for_each(|it| it.0.insert_str(0, old_prefix));
        new.reverse();
        new.insert(
            4,
            (
                "head".into(),
                "BF16",
                "100,200".into(),
                Weights(2).generate(40_000, 99),
            ),
        );
        let file = checked(
            &safetensors(&new),
            &safetensors(&old),
            &Options::new(),
            new_prefix,
        );
        assert!(
            (240_000..242_000).contains(&info(&file).base_bytes),
            "{:?}",
            info(&file)
        );
        assert!(file.len() < 36_000, "{}", file.len());
    }
}

#[test]
fn another_type_or_shape_is_another_tensor() {
    let mut new = trained("");
    new.rotate_left(3);
    (new[0].1, new[3].2) = ("F16", "200,100".into());
    let file = checked(
        &safetensors(&new),
        &safetensors(&model()),
        &Options::new(),
        "changed",
    );
    assert!((160_000..162_000).contains(&info(&file).base_bytes));
}

#[test]
fn tensors_with_new_names_are_compared_in_their_order() {
    let mut new = trained("");
    new.iter_mut()
        .zip(0..)
        .for_each(|(it, at)| it.0 = format!("t{at}"));
    let file = checked(
        &safetensors(&new),
        &safetensors(&model()),
        &Options::new(),
        "renamed",
    );
    assert!(info(&file).base_bytes >= 240_000);
}

#[test]
fn tensors_are_found_in_any_shard() {
    let old = model();
    let packed = compress(&safetensors(&old[5..]), &Options::new()).unwrap();
    let base = Base::from_shards([packed, safetensors(&old[..5])], &DecodeOptions::new()).unwrap();
    let new = safetensors(&trained("")[2..9]);
    let file = compress(&new, &Options::new().base(&base)).unwrap();
    assert!(file.len() < new.len() / 20, "{}", file.len());
    assert_reads(&file, &through(&base), &new, "shards");
}

#[test]
fn a_base_that_helps_only_after_the_first_span_makes_one_file_all_the_same() {
    let mut new = trained("");
    // The next tensor then lies across the end of the span, at an odd place.
    new.insert(0, ("table".into(), "U8", "1".into(), vec![1; SPAN - 1500]));
    for padding in ["", "x"] {
        new[0].0 += padding;
        let (new, base) = (safetensors(&new), base_of(&safetensors(&model()[3..])));
        let file = compress(&new, &Options::new().mode(Mode::Fast).base(&base)).unwrap();
        assert_eq!(
            (file[4], info(&file).version, info(&file).members),
            (2, 3, 2)
        );
        assert!(info(&file).base_bytes >= 180_000);
        assert_reads(&file, &through(&base), &new, "a sequel");
        let decoder = tunstall_codec::Decoder::with_options(&file[..], &through(&base)).unwrap();
        let len = std::io::copy(&mut decoder.single_file(), &mut std::io::sink());
        assert_eq!(len.unwrap(), new.len() as u64);

        let base = base_of(&safetensors(&model()));
        let file = compress(&new, &Options::new().mode(Mode::Fast).base(&base)).unwrap();
        assert!(
            info(&file).base_bytes >= 239_000 && file.len() < 12_000,
            "{}",
            file.len()
        );
    }
}
