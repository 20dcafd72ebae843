//! Clocks one block on both simulators.

use lzwsim_kernel::{Design, Machine, Net, Netlist, Role, peek};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use rust_hdl::prelude::Block;

pub type Random = Xoshiro256PlusPlus;

/// The kernel moves to its specialised code after some 38,000 cycles, and both must be tested.
const CYCLES: usize = 50_000;

fn settle(block: &mut dyn Block) {
    let settled = (0..200).any(|_| {
        block.update_all();
        !block.has_changed()
    });
    assert!(settled);
}

/// `drive` sets the inputs for a cycle, with the clock low; `rise` raises the clock.
pub fn run<B: Block + ?Sized>(
    block: &mut B,
    as_block: fn(&mut B) -> &mut dyn Block,
    mut drive: impl FnMut(&mut B, &mut Random, usize),
    rise: impl Fn(&mut B),
) {
    let design = Design::of(as_block(block)).unwrap();
    let signals = design.signals();
    let mut netlist = Netlist::default();
    let instance = netlist.instantiate(&design, &|_| None).unwrap();
    let inputs: Vec<usize> =
        design.ports().filter(|port| port.role == Role::Input).map(|port| design.find(&port.path).unwrap()).collect();

    // One machine records every net. The other records nothing, so it computes only what its
    // registers need, in branches.
    let (always, never): (Net, Net) = (netlist.graph.constant(1, 1), netlist.graph.constant(0, 1));
    let mut lean = Machine::compile(&netlist, never).unwrap();
    let snapshot = netlist.memory(1, 64, signals.len());
    netlist.set_write(snapshot, always, never, &instance.nets);
    let mut full = Machine::compile(&netlist, never).unwrap();

    let (mut random, mut expected) = (Random::seed_from_u64(7), vec![0; signals.len()]);
    for cycle in 0..CYCLES {
        drive(block, &mut random, cycle);
        settle(as_block(block));
        peek(as_block(block), &vec![true; signals.len()], &mut expected);
        for machine in [&mut lean, &mut full] {
            inputs.iter().for_each(|input| machine.set(instance.registers[input], expected[*input]));
            for (id, register) in &instance.registers {
                assert_eq!(machine.get(*register), expected[*id], "{} in cycle {cycle}", signals[*id].path);
            }
            assert_eq!(machine.run(1), 1);
        }
        for ((signal, actual), expected) in signals.iter().zip(full.words(snapshot)).zip(&expected) {
            assert_eq!(actual, expected, "{} in cycle {cycle}", signal.path);
        }
        rise(block);
        settle(as_block(block));
    }
}
