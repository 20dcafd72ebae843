//! The real cores, under random beats, stalls, settings and resets.

use crate::lockstep::{self, Random};
use lzwsim_rtl::{Build, Coder, Core, Engine, Pins, SlotBuild};
use rand::Rng;
use std::cell::Cell;

fn configure(core: &mut dyn Core, random: &mut Random) {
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
    settings.into_iter().for_each(|(port, value)| core.configure(port, value));
}

/// `data_mask` keeps the input to a few symbols, or to codes that are mostly defined.
fn compare(mut core: Box<dyn Core>, data_mask: u64, keep: u64) {
    let pins = Cell::new(Pins::default());
    let mut beats_out = 0;
    let drive = |core: &mut (dyn Core + 'static), random: &mut Random, cycle| {
        beats_out += core.outputs()[3];
        configure(core, random);
        pins.set(Pins {
            clock: false,
            reset: cycle < 2 || random.random_ratio(1, 9000),
            s_axis_tdata: random.random::<u64>() & data_mask,
            s_axis_tkeep: keep,
            s_axis_tlast: random.random_ratio(1, 150),
            s_axis_tvalid: random.random_bool(0.8),
            m_axis_tready: random.random_bool(0.7),
        });
        core.drive(&pins.get());
    };
    lockstep::run(&mut *core, |core| core, drive, |core| core.drive(&Pins { clock: true, ..pins.get() }));
    assert!(beats_out > 50, "the stimulus hardly exercised the core");
}

fn small(coder: Coder) -> Build {
    let mut build = Build::new(coder);
    build.code_bits = 9;
    build
}

#[test]
fn lzw_encoders_match() {
    for (engine, fifo_depth) in [(Engine::Tree, 0), (Engine::Wide, 3), (Engine::Hash, 0)] {
        let mut build = small(Coder::Lzw);
        (build.engine, build.fifo_depth) = (engine, fifo_depth);
        compare(build.encoder().unwrap(), 0x87, 1);
    }
}

#[test]
fn decoders_match() {
    for coder in [Coder::Lzw, Coder::Lz78, Coder::Huffman] {
        compare(small(coder).decoder().unwrap(), 0x0300_0103, 0xf);
    }
}

#[test]
fn the_code_builder_and_the_lanes_match() {
    compare(small(Coder::Llrun).encoder().unwrap(), 0x93, 1);
    let mut build = small(Coder::Huffman);
    build.slots = Some(SlotBuild { lanes: 2, slot_bits: 6, shares_table: true });
    compare(build.encoder().unwrap(), 0x0f0f_0f0f_0f0f_0f0f, 0xff);
}
