//! Small blocks that use every supported operator and statement, at the edges of each width.

use crate::lockstep::{self, Random};
use lzwsim_rtl::Ram;
use rand::Rng;
use rust_hdl::prelude::*;

/// Mostly the values at which carries, borrows and compares change.
fn edgy<const N: usize>(random: &mut Random) -> Bits<N> {
    let ones = u64::MAX >> (64 - N);
    let choices = [0, 1, ones, ones - 1, ones / 2, ones / 2 + 1, random.random(), random.random()];
    (choices[random.random_range(0..choices.len())] & ones).into()
}

#[derive(LogicBlock, Default)]
struct Operators<const N: usize> {
    clock: Signal<In, Clock>,
    a: Signal<In, Bits<N>>,
    b: Signal<In, Bits<N>>,
    distance: Signal<In, Bits<7>>,
    index: Signal<In, Bits<6>>,
    words: [Signal<Out, Bits<N>>; 16],
    flags: [Signal<Out, Bit>; 14],
    narrow: [Signal<Out, Bits<1>>; 2],
    wide: Signal<Out, Bits<64>>,
    slice: Signal<Out, Bits<3>>,
    total: DFF<Bits<N>>,
}

impl<const N: usize> Logic for Operators<N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, total);
        self.words[0].next = self.a.val() + self.b.val();
        self.words[1].next = self.a.val() - self.b.val();
        self.words[2].next = self.a.val() & self.b.val();
        self.words[3].next = self.a.val() | self.b.val();
        self.words[4].next = self.a.val() ^ self.b.val();
        self.words[5].next = !self.a.val();
        self.words[6].next = self.a.val() << self.distance.val();
        self.words[7].next = self.a.val() >> self.distance.val();
        self.words[8].next = (self.a.val() + 1) >> 1;
        self.words[9].next = 1 - self.a.val();
        self.words[10].next = (self.a.val() << 1) >> 1;
        self.words[11].next = self.a.val().replace_bit(self.index.val().index(), self.b.val().get_bit(0));
        self.words[12].next = bit_cast::<N, 7>(self.distance.val());
        self.words[13].next = bits::<N>(1) << self.index.val();
        self.words[14].next = self.a.val() << 64;
        self.words[15].next = self.a.val() >> self.index.val();
        self.flags[0].next = self.a.val() == self.b.val();
        self.flags[1].next = self.a.val() != self.b.val();
        self.flags[2].next = self.a.val() < self.b.val();
        self.flags[3].next = self.a.val() <= self.b.val();
        self.flags[4].next = self.a.val() > self.b.val();
        self.flags[5].next = self.a.val() >= self.b.val();
        self.flags[6].next = self.a.val().all();
        self.flags[7].next = self.a.val().any();
        self.flags[8].next = self.a.val().xor();
        self.flags[9].next = self.a.val().get_bit(self.index.val().index());
        // Rust's precedence and widths, where Verilog's differ.
        self.flags[10].next = self.a.val() & self.b.val() == self.a.val();
        self.flags[11].next = self.a.val() + self.b.val() < self.a.val();
        self.flags[12].next = (self.flags[2].val() && self.flags[8].val()) || !self.flags[7].val();
        self.flags[13].next = self.flags[2].val() ^ (self.a.val() > 0);
        self.narrow[0].next = self.flags[2].val().into();
        self.narrow[1].next = bit_cast::<1, N>(self.a.val()) + self.narrow[0].val();
        self.wide.next = bit_cast::<64, N>(self.a.val() - self.b.val()) << 3;
        self.slice.next = self.a.val().get_bits::<3>(self.index.val().index());
        if self.flags[8].val() {
            self.total.d.next = self.total.q.val() + self.words[4].val();
        }
    }
}

fn operators_at<const N: usize>() {
    let drive = |block: &mut Operators<N>, random: &mut Random, _| {
        block.clock.next = false.into();
        (block.a.next, block.b.next) = (edgy(random), edgy(random));
        block.distance.next = [edgy(random), (N as u64).into(), (N as u64 - 1).into()][random.random_range(0..3)];
        block.index.next = random.random_range(0..N as u64).into();
    };
    lockstep::run(&mut Operators::<N>::default(), |block| block, drive, |block| block.clock.next = true.into());
}

#[test]
fn every_operator_at_every_width_edge() {
    operators_at::<1>();
    operators_at::<2>();
    operators_at::<8>();
    operators_at::<9>();
    operators_at::<31>();
    operators_at::<32>();
    operators_at::<33>();
    operators_at::<63>();
    operators_at::<64>();
}

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum Colour {
    Red,
    Green,
    Blue,
}

#[derive(Copy, Clone, PartialEq, Debug, Default, LogicStruct)]
struct Pair {
    low: Bits<3>,
    high: Bits<5>,
}

#[derive(LogicBlock, Default)]
struct Increment {
    from: Signal<In, Bits<16>>,
    to: Signal<Out, Bits<16>>,
}

impl Logic for Increment {
    #[hdl_gen]
    fn update(&mut self) {
        self.to.next = self.from.val() + 1;
    }
}

#[derive(LogicBlock)]
struct Statements {
    clock: Signal<In, Clock>,
    a: Signal<In, Bits<16>>,
    b: Signal<In, Bits<16>>,
    product: Signal<Out, Bits<32>>,
    chosen: Signal<Out, Bits<16>>,
    early: Signal<Out, Bits<16>>,
    late: Signal<Local, Bits<16>>,
    pair: Signal<Out, Pair>,
    field: Signal<Out, Bits<5>>,
    seven: Constant<Bits<16>>,
    blank: Constant<Pair>,
    colour: DFF<Colour>,
    x: DFF<Bits<16>>,
    y: DFF<Bits<16>>,
    chain: [Increment; 3],
    ram: Ram<Bits<16>, 16>,
}

impl Logic for Statements {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, colour, x, y);
        clock!(self, clock, ram);
        self.product.next = self.a.val() * self.b.val();
        // Read before it is assigned, and read back from children that this block feeds.
        self.early.next = self.late.val();
        self.late.next = self.chain[2].to.val();
        self.chain[0].from.next = self.a.val() + self.seven.val();
        for i in 0..2 {
            self.chain[i + 1].from.next = self.chain[i].to.val();
        }
        match self.colour.q.val() {
            Colour::Red => self.colour.d.next = Colour::Green,
            Colour::Green => {
                if self.a.val() > self.b.val() {
                    self.colour.d.next = Colour::Blue;
                } else if self.a.val() == self.b.val() {
                    self.colour.d.next = Colour::Red;
                }
            }
            Colour::Blue => self.colour.d.next = Colour::Red,
        }
        match self.a.val().get_bits::<2>(0).index() {
            0 => self.chosen.next = self.x.q.val(),
            0x2 => self.chosen.next = self.ram.read_data.val(),
            _ => self.chosen.next = 9.into(),
        }
        // Each register takes the other's old value, under different conditions.
        if self.a.val().get_bit(3) {
            self.x.d.next = self.y.q.val() ^ self.chosen.val();
        }
        if self.b.val().get_bit(3) {
            self.y.d.next = self.x.q.val() + self.b.val();
        }
        self.ram.read_enable.next = self.a.val().get_bit(5);
        self.ram.read_address.next = self.x.q.val();
        self.ram.write_enable.next = self.b.val().get_bit(5);
        self.ram.write_address.next = self.y.q.val();
        self.ram.write_data.next = self.ram.read_data.val() + self.a.val();
        self.pair.next = self.blank.val();
        self.pair.next.low = self.a.val().get_bits::<3>(1);
        self.pair.next.high = self.b.val().get_bits::<5>(2);
        self.field.next = self.pair.val().high;
    }
}

#[test]
fn statements_hierarchy_and_ram() {
    let mut block = Statements {
        clock: Default::default(),
        a: Default::default(),
        b: Default::default(),
        product: Default::default(),
        chosen: Default::default(),
        early: Default::default(),
        late: Default::default(),
        pair: Default::default(),
        field: Default::default(),
        seven: Constant::new(7.into()),
        blank: Constant::new(Pair::default()),
        colour: Default::default(),
        x: Default::default(),
        y: Default::default(),
        chain: Default::default(),
        ram: Ram::new(2),
    };
    let drive = |block: &mut Statements, random: &mut Random, _| {
        block.clock.next = false.into();
        (block.a.next, block.b.next) = (edgy(random), edgy(random));
    };
    lockstep::run(&mut block, |block| block, drive, |block| block.clock.next = true.into());
}
