//! Designs that the kernel must refuse, by name.

use lzwsim_kernel::Design;
use rust_hdl::prelude::*;

/// Declares a block, and a test that the kernel refuses it with all of these words.
macro_rules! refused {
    ($test:ident, $words:expr, { $($fields:tt)* }, $($update:tt)*) => {
        #[test]
        fn $test() {
            #[derive(LogicBlock, Default)]
            struct Bad { $($fields)* }
            impl Logic for Bad { $($update)* }
            let message = Design::of(&Bad::default()).unwrap_err().to_string();
            for word in $words {
                assert!(message.contains(word), "`{word}` is not in: {message}");
            }
        }
    };
}

refused!(latch, ["kept", "latch"], { enable: Signal<In, Bit>, kept: Signal<Out, Bit> },
    #[hdl_gen] fn update(&mut self) { if self.enable.val() { self.kept.next = true; } });

refused!(combinational_loop, ["loop", "pong"], { ping: Signal<Local, Bits<4>>, pong: Signal<Local, Bits<4>>, step: Signal<In, Bits<4>> },
    #[hdl_gen] fn update(&mut self) { self.ping.next = self.pong.val() + self.step.val(); self.pong.next = !self.ping.val(); });

#[derive(LogicBlock, Default)]
struct Inverter {
    from: Signal<In, Bit>,
    to: Signal<Out, Bit>,
}

impl Logic for Inverter {
    #[hdl_gen]
    fn update(&mut self) {
        self.to.next = !self.from.val();
    }
}

refused!(loop_through_a_child, ["loop", "child.from", "child.to"], { child: Inverter },
    #[hdl_gen] fn update(&mut self) { self.child.from.next = self.child.to.val(); });

refused!(loose_input, ["child.from", "never driven"], { child: Inverter, out: Signal<Out, Bit> },
    #[hdl_gen] fn update(&mut self) { self.out.next = self.child.to.val(); });

refused!(second_clock, ["second", "clock"], { clock: Signal<In, Clock>, other: Signal<In, Clock>, second: DFF<Bit> },
    #[hdl_gen] fn update(&mut self) { dff_setup!(self, other, second); });

refused!(signed_signal, ["value", "Signed"], { value: Signal<In, Signed<8>>, copy: Signal<Out, Signed<8>> },
    #[hdl_gen] fn update(&mut self) { self.copy.next = self.value.val(); });

refused!(wide_signal, ["bus", "65 bits"], { bus: Signal<Out, Bits<65>> },
    #[hdl_gen] fn update(&mut self) { self.bus.next = 0.into(); });

refused!(tristate, ["pad", "InOut"], { pad: Signal<InOut, Bit>, seen: Signal<Out, Bit> },
    #[hdl_gen] fn update(&mut self) { self.seen.next = self.pad.val(); });

refused!(plain_rust_update, ["hdl_gen"], { out: Signal<Out, Bit> },
    fn update(&mut self) { self.out.next = true; });

refused!(custom_verilog, ["custom Verilog"], { out: Signal<Out, Bit> },
    fn update(&mut self) {} fn hdl(&self) -> Verilog { Verilog::Custom("assign out = 1;".to_owned()) });

const LIMIT: u64 = 3;

refused!(rust_constant, ["LIMIT"], { out: Signal<Out, Bits<4>> },
    #[hdl_gen] fn update(&mut self) { self.out.next = LIMIT.into(); });
