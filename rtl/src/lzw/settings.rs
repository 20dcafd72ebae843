//! The registers that hold a core's `cfg_*` inputs for a packet.

/// Declares a bus as `bus!` does, and the block `Settings` with a register for each of its signals.
macro_rules! settings {
    (
        $(#[$comment:meta])*
        pub struct HeldDialect {
            $($(#[$signal_comment:meta])* pub $name:ident: Signal<Out, $kind:ty>,)+
        }
        $(#[$other_comment:meta])*
        pub struct Dialect;
    ) => {
        $crate::bus::bus! {
            $(#[$comment])*
            #[join = "Dialect"]
            pub struct HeldDialect {
                $($(#[$signal_comment])* pub $name: Signal<Out, $kind>,)+
            }
            $(#[$other_comment])*
            pub struct Dialect;
        }

        impl $crate::core::Input for Dialect {
            fn drive(&mut self, rest: &str, value: u64) -> bool {
                $(rest.strip_prefix(concat!("_", stringify!($name))).is_some_and(|rest| self.$name.drive(rest, value)))||+
            }
        }

        /// Samples the dialect with a packet's first beat.
        #[derive(LogicBlock, Default)]
        pub struct Settings {
            pub clock: Signal<In, Clock>,
            /// A packet's first beat is accepted in this cycle.
            pub opens: Signal<In, Bit>,
            /// The core's inputs.
            pub cfg: Dialect,
            /// What they were then, from the next cycle on.
            pub held: HeldDialect,
            /// The input of this name, for the present packet.
            $($name: DFF<$kind>,)+
        }

        impl Logic for Settings {
            #[hdl_gen]
            fn update(&mut self) {
                dff_setup!(self, clock, $($name),+);
                if self.opens.val() {
                    $(self.$name.d.next = self.cfg.$name.val();)+
                }
                $(self.held.$name.next = self.$name.q.val();)+
            }
        }
    };
}
pub(super) use settings;
