//! The real cores, under random beats, stalls, settings and resets.

use crate::lockstep::{self, Random};
use lzwsim_kernel::{Design, peek};
use lzwsim_rtl::{Engine, Parameters, SlotBuild, Top, huffman, llrun, lz78, lzw};
use rand::Rng;

fn configure(core: &mut dyn Top, random: &mut Random) {
    let has_clear = random.random_bool(0.6);
    let settings = [
        ("cfg_table_size", random.random_range(262..330)),
        ("cfg_literal_bits", 8),
        ("cfg_first_width", 9),
        ("cfg_max_width", 9),
        ("cfg_msb_first", random.random_range(0..2)),
        ("cfg_has_clear", has_clear.into()),
        ("cfg_has_end", (has_clear && random.random()).into()),
        ("cfg_early_change", random.random_range(0..2)),
        ("cfg_groups", random.random_range(0..2)),
        ("cfg_clear_rule", random.random_range(0..4)),
        ("cfg_has_limit", random.random_range(0..2)),
        ("cfg_has_table", 1),
        ("cfg_slot_size", random.random_range(1..64)),
        ("cfg_limit", random.random_range(0..200)),
    ];
    // Each core has only some of them.
    for (port, value) in settings {
        core.drive(port, value);
    }
}

/// `data_mask` keeps the input to a few symbols, or to codes that are mostly defined.
fn compare(mut core: Box<dyn Top>, data_mask: u64, keep: u64) {
    let design = Design::of(&*core).unwrap();
    let (valid, mut values) = (design.find("m_axis_tvalid").unwrap(), vec![0; design.signals().len()]);
    let wanted: Vec<bool> = (0..values.len()).map(|signal| signal == valid).collect();
    let mut beats_out = 0;
    let drive = |core: &mut (dyn Top + 'static), random: &mut Random, cycle| {
        peek(core, &wanted, &mut values);
        beats_out += values[valid];
        configure(core, random);
        let pins = [
            ("clock", 0),
            ("reset", (cycle < 2 || random.random_ratio(1, 9000)).into()),
            ("s_axis_tdata", random.random::<u64>() & data_mask),
            ("s_axis_tkeep", keep),
            ("s_axis_tlast", random.random_ratio(1, 150).into()),
            ("s_axis_tvalid", random.random_bool(0.8).into()),
            ("m_axis_tready", random.random_bool(0.7).into()),
        ];
        pins.into_iter().for_each(|(port, value)| assert!(core.drive(port, value), "{port}"));
    };
    lockstep::run(&mut *core, |core| core, drive, |core| assert!(core.drive("clock", 1)));
    assert!(beats_out > 50, "the stimulus hardly exercised the core");
}

fn small() -> Parameters {
    Parameters { code_bits: 9, ..Parameters::default() }
}

#[test]
fn lzw_encoders_match() {
    for (engine, fifo_depth) in [(Engine::Tree, 0), (Engine::Wide, 3), (Engine::Hash, 0)] {
        compare(lzw::encoder(&Parameters { engine, fifo_depth, ..small() }).unwrap(), 0x87, 1);
    }
}

#[test]
fn decoders_match() {
    for decoder in [lzw::decoder, lz78::decoder, huffman::decoder] {
        compare(decoder(&small()).unwrap(), 0x0300_0103, 0xf);
    }
}

#[test]
fn the_code_builder_and_the_lanes_match() {
    compare(llrun::encoder(&small()).unwrap(), 0x93, 1);
    let slots = Some(SlotBuild {
        lanes: 2,
        slot_bits: 6,
        shares_table: true,
        dealing: lzwsim_rtl::Dealing::Records,
        is_registered: false,
    });
    compare(huffman::encoder(&Parameters { slots, ..small() }).unwrap(), 0x0f0f_0f0f_0f0f_0f0f, 0xff);
}
