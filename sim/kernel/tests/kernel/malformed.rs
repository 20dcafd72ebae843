//! Netlists and calls that would let the generated code leave its memory.

use lzwsim_kernel::BinaryOp::{Add, Eq, Or};
use lzwsim_kernel::{Design, Graph, Machine, MemoryId, Net, Netlist, RegisterId};
use lzwsim_rtl::Ram;
use rust_hdl::prelude::{Bits, DFF, Synth, TypeDescriptor, VCDValue, VerilogLiteral};
use std::panic::{AssertUnwindSafe, catch_unwind};

#[track_caller]
fn assert_refused(netlist: &Netlist, stop: Net, cause: &str) {
    let message = Machine::compile(netlist, stop).err().expect("the netlist was compiled").to_string();
    assert!(message.contains(cause), "`{cause}` is not in: {message}");
}

/// Asserts that the netlist that `build` makes is refused for this cause.
#[track_caller]
fn refused<T>(cause: &str, build: impl FnOnce(&mut Netlist) -> T) {
    let mut netlist = Netlist::default();
    build(&mut netlist);
    let never = netlist.graph.constant(0, 1);
    assert_refused(&netlist, never, cause);
}

fn inputs<const N: usize>(netlist: &mut Netlist, widths: [u32; N]) -> [Net; N] {
    widths.map(|width| netlist.register(width).1)
}

/// A net whose number no netlist of these tests has.
fn foreign_net() -> Net {
    inputs(&mut Netlist::default(), [1; 100])[99]
}

#[test]
fn a_mux_with_unequal_arms_cannot_be_an_address() {
    refused("has 64 bits and needs 4", |netlist| {
        let [condition, narrow, wide] = inputs(netlist, [1, 4, 64]);
        let (address, memory) = (netlist.graph.mux(condition, narrow, wide), netlist.memory(4, 8, 1));
        let (word, (register, _)) = (netlist.read(memory, address), netlist.register(8));
        netlist.set_next(register, word);
    });
}

#[test]
fn a_wide_mux_condition_is_refused_even_where_it_would_fold_away() {
    refused("the condition of a mux", |netlist| {
        let ([condition], [one, zero]) = (inputs(netlist, [8]), [1, 0].map(|value| netlist.graph.constant(value, 1)));
        netlist.graph.mux(condition, one, zero)
    });
}

#[test]
fn operands_of_unequal_widths_are_refused() {
    refused("the right operand of Or", |netlist| {
        let [narrow, wide] = inputs(netlist, [4, 64]);
        netlist.graph.binary(Or, narrow, wide)
    });
}

#[test]
fn widths_of_0_and_over_64_are_refused() {
    for width in [0, 65, u32::MAX] {
        let cause = format!("{width} bits (the range is 1 to 64)");
        refused(&cause, |netlist| netlist.register(width));
        refused(&cause, |netlist| netlist.graph.constant(u64::MAX, width));
        refused(&cause, |netlist| netlist.memory(4, width, 1));
        refused(&cause, |netlist| {
            let [byte] = inputs(netlist, [8]);
            netlist.graph.resize(byte, width)
        });
    }
}

#[test]
fn a_next_value_wider_than_its_register_is_refused() {
    refused("the next value of register 0 has 64 bits and needs 4", |netlist| {
        let ((register, _), [wide]) = (netlist.register(4), inputs(netlist, [64]));
        netlist.set_next(register, wide);
    });
}

#[test]
fn address_widths_out_of_range_are_refused() {
    for bits in [0, 25, 64] {
        refused(&format!("{bits} address bits"), |netlist| netlist.memory(bits, 8, 1));
    }
}

#[test]
fn sizes_that_overflow_are_refused() {
    for words_per_row in [1 << 24, 1 << 57, 1 << 61, usize::MAX] {
        refused("more than 2 GiB", |netlist| netlist.memory(4, 64, words_per_row));
    }
    refused("more than 2 GiB", |netlist| [(); 16].map(|()| netlist.memory(24, 64, 1)));
}

#[test]
fn rows_of_the_wrong_length_are_refused() {
    refused("rows of no words", |netlist| netlist.memory(4, 8, 0));
    refused("has 3 words and needs 2", |netlist| {
        let (memory, [bit]) = (netlist.memory(4, 8, 2), inputs(netlist, [1]));
        netlist.set_write(memory, bit, bit, &[bit; 3]);
    });
}

#[test]
fn a_wide_write_enable_or_stop_is_refused() {
    refused("the write enable of memory 0 has 8 bits", |netlist| {
        let (memory, [byte]) = (netlist.memory(4, 8, 1), inputs(netlist, [8]));
        netlist.set_write(memory, byte, byte, &[byte]);
    });
    let mut netlist = Netlist::default();
    let [byte] = inputs(&mut netlist, [8]);
    assert_refused(&netlist, byte, "`stop` has 8 bits");
}

#[test]
fn nets_of_another_graph_are_refused() {
    assert_refused(&Netlist::default(), foreign_net(), "`stop` is a net of another graph");
    refused("register 0 is a net of another graph", |netlist| {
        let (register, _) = netlist.register(1);
        netlist.set_next(register, foreign_net());
    });
    refused("the write enable of memory 0 is a net of another graph", |netlist| {
        let (memory, [byte]) = (netlist.memory(4, 8, 1), inputs(netlist, [8]));
        netlist.set_write(memory, foreign_net(), byte, &[byte]);
    });
}

#[test]
fn a_replaced_graph_cannot_lose_a_register() {
    refused("register 0 is not in the graph", |netlist| {
        netlist.register(8);
        netlist.graph = Graph::default();
    });
}

#[test]
fn a_replaced_graph_cannot_read_state_that_is_missing_or_of_another_shape() {
    let mut donor = Netlist::default();
    let (memory, [address]) = (donor.memory(20, 8, 1), inputs(&mut donor, [20]));
    donor.read(memory, address);
    let cases = [
        ("reads a register of another netlist", None, None),
        ("reads a memory of another netlist", Some(20), None),
        ("the address of a read (net 1) has 20 bits and needs 4", Some(20), Some((4, 8))),
        ("the result of a read (net 1) has 8 bits and needs 64", Some(20), Some((20, 64))),
    ];
    for (cause, register, memory) in cases {
        refused(cause, |netlist| {
            if let Some(width) = register {
                netlist.register(width);
            }
            if let Some((address_bits, width)) = memory {
                netlist.memory(address_bits, width, 1);
            }
            netlist.graph = donor.graph.clone();
        });
    }
}

#[test]
fn a_replaced_graph_cannot_widen_a_write() {
    for (cause, widths) in [("the write address of memory 0", [64, 8]), ("a word written to memory 0", [4, 64])] {
        let constants = |graph: &mut Graph, [address, word]: [u32; 2]| {
            [(1, 1), (u64::MAX, address), (7, word)].map(|(value, width)| graph.constant(value, width))
        };
        refused(cause, |netlist| {
            let ([enable, address, word], memory) = (constants(&mut netlist.graph, [4, 8]), netlist.memory(4, 8, 1));
            netlist.set_write(memory, enable, address, &[word]);
            netlist.graph = Graph::default();
            constants(&mut netlist.graph, widths)
        });
    }
}

#[test]
fn an_input_net_that_does_not_fit_its_port_is_refused() {
    let (design, mut netlist) = (Design::of(&Ram::<Bits<8>, 4>::default()).unwrap(), Netlist::default());
    let [wide] = inputs(&mut netlist, [64]);
    for (net, cause) in [(wide, "read_address has 64 bits and needs 4"), (foreign_net(), "of another graph")] {
        let error = netlist.instantiate(&design, &|port| (port == "read_address").then_some(net)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn an_initial_value_wider_than_its_register_is_refused() {
    /// Claims four bits, and starts at 255.
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    struct Overfull;

    impl Synth for Overfull {
        const BITS: usize = 4;

        fn descriptor() -> TypeDescriptor {
            Bits::<4>::descriptor()
        }

        fn vcd(self) -> VCDValue {
            Bits::<4>::default().vcd()
        }

        fn verilog(self) -> VerilogLiteral {
            Bits::<8>::from(255).verilog()
        }
    }

    let design = Design::of(&DFF::<Overfull>::default()).unwrap();
    refused("the initial value 255", |netlist| netlist.instantiate(&design, &|_| None).unwrap());
}

/// The ids of a netlist that has more and wider registers and memories than the one under test.
fn foreign_ids() -> ([RegisterId; 20], [MemoryId; 2]) {
    let mut other = Netlist::default();
    ([(); 20].map(|()| other.register(64).0), [(); 2].map(|()| other.memory(10, 64, 1)))
}

#[test]
fn ids_of_another_netlist_cannot_store_an_overwide_value() {
    let mut netlist = Netlist::default();
    let ((register, _), memory, never) = (netlist.register(4), netlist.memory(4, 4, 1), netlist.graph.constant(0, 1));
    let (mut machine, (registers, memories)) = (Machine::compile(&netlist, never).unwrap(), foreign_ids());
    machine.set(registers[0], u64::MAX);
    machine.set_word(memories[0], 1023, u64::MAX);
    let misuses: [&dyn Fn(&mut Machine); 5] = [
        &|machine| machine.set(registers[16], u64::MAX),
        &|machine| _ = machine.get(registers[16]),
        &|machine| machine.set_word(memories[1], 0, u64::MAX),
        &|machine| machine.load(memories[0], &[0xff; 8]),
        &|machine| machine.load(memories[1], &[0xff; 8]),
    ];
    for misuse in misuses {
        assert!(catch_unwind(AssertUnwindSafe(|| misuse(&mut machine))).is_err());
    }
    assert_eq!((machine.get(register), machine.word(memory, 15)), (15, 15));
    assert!((0..15).all(|address| machine.word(memory, address) == 0));
}

#[test]
fn a_load_cannot_spill_into_the_next_memory() {
    let mut netlist = Netlist::default();
    let ([bytes, nibbles], never) = ([8, 4].map(|width| netlist.memory(4, width, 1)), netlist.graph.constant(0, 1));
    let mut machine = Machine::compile(&netlist, never).unwrap();
    assert!(catch_unwind(AssertUnwindSafe(|| machine.load(bytes, &[0xff; 130]))).is_err());
    assert_eq!(machine.word(nibbles, 0), 0);
}

#[test]
fn a_cycle_count_with_its_top_bit_set_runs_until_stop() {
    let mut netlist = Netlist::default();
    let (counter, count) = netlist.register(32);
    let [next, stop] = [(Add, 1), (Eq, 99_999)].map(|(op, value)| netlist.graph.with_constant(op, count, value));
    netlist.set_next(counter, next);
    let mut machine = Machine::compile(&netlist, stop).unwrap();
    assert_eq!(machine.run(u64::MAX), 100_000);
    assert!(machine.specialised_cycles() > 0);
}
