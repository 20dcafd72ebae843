//! The ways in which a memory may be stored and written.

use lzwsim_kernel::BinaryOp::{Add, Or, Shl};
use lzwsim_kernel::{Machine, Net, Netlist};

/// A register that counts the cycles.
fn clock(netlist: &mut Netlist) -> Net {
    let (register, count) = netlist.register(64);
    let next = netlist.graph.with_constant(Add, count, 1);
    netlist.set_next(register, next);
    count
}

#[test]
fn a_row_that_reads_its_own_memory_sees_the_old_word() {
    let mut netlist = Netlist::default();
    let [zero, one, seven] = [(0, 1), (1, 1), (7, 64)].map(|(value, width)| netlist.graph.constant(value, width));
    let memory = netlist.memory(1, 64, 2);
    let old = netlist.read(memory, zero);
    netlist.set_write(memory, one, zero, &[seven, old]);
    let mut machine = Machine::compile(&netlist, zero).unwrap();
    machine.set_word(memory, 0, 5);
    machine.run(1);
    assert_eq!(machine.words(memory)[..2], [7, 5]);
}

#[test]
fn a_trimmed_memory_keeps_every_bit_that_is_written_and_no_further_byte() {
    for (bits, stored_bits) in [(8, 8), (9, 16), (16, 16), (17, 32), (32, 32), (33, 48)] {
        let mut netlist = Netlist::default();
        let (count, memory, (seen, _)) = (clock(&mut netlist), netlist.memory(4, 48, 1), netlist.register(48));
        let [never, always] = [0, 1].map(|value| netlist.graph.constant(value, 1));
        // The count's low four bits, and its lowest again as the word's highest.
        let [low, top] = [4, 1].map(|width| {
            let field = netlist.graph.resize(count, width);
            netlist.graph.resize(field, 48)
        });
        let top = netlist.graph.with_constant(Shl, top, bits - 1);
        let word = netlist.graph.binary(Or, low, top);
        netlist.set_write(memory, always, count, &[word]);
        let read = netlist.read(memory, count);
        netlist.set_next(seen, read);
        netlist.trim(memory);

        let mut machine = Machine::compile(&netlist, never).unwrap();
        machine.run(20);
        let expected = |address: u64| address | (address % 2) << (bits - 1);
        assert_eq!(machine.get(seen), expected(3));
        assert!((0..16).all(|address| machine.word(memory, address) == expected(address as u64)));
        machine.set_word(memory, 0, u64::MAX);
        assert_eq!([0, 1].map(|address| machine.word(memory, address)), [(1 << stored_bits) - 1, expected(1)]);
    }
}

#[test]
fn a_log_has_just_the_enabled_rows_before_its_address() {
    let mut netlist = Netlist::default();
    let (count, log, (rows, address)) = (clock(&mut netlist), netlist.memory(8, 64, 2), netlist.register(64));
    let (never, is_odd) = (netlist.graph.constant(0, 1), netlist.graph.parity(count));
    let grown = netlist.graph.with_constant(Add, address, 1);
    let next = netlist.graph.mux(is_odd, grown, address);
    netlist.set_next(rows, next);
    netlist.set_write(log, is_odd, address, &[count, address]);
    netlist.use_as_log(log);

    // There are batches enough for the specialised code, which is the one that stores without a branch.
    let mut machine = Machine::compile(&netlist, never).unwrap();
    for start in (0..100_000_u64).step_by(250) {
        machine.set(rows, 0);
        machine.run(250);
        let cycles = (start..start + 250).filter(|cycle| cycle.count_ones() % 2 == 1);
        let expected: Vec<u64> = cycles.zip(0..).flat_map(|(cycle, row)| [cycle, row]).collect();
        assert_eq!(machine.words(log)[..2 * machine.get(rows) as usize], expected);
    }
    assert!(machine.specialised_cycles() > 0);
}
