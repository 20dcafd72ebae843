//! Reads the declaration of a top entity, and writes entities with the same generics around it.

use super::super::Port;
use super::super::binding::{Binding, Bound, Place};
use super::super::tokens::{self, Token, split, until_closed};

/// What a port's type is to the wrapper.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Logic,
    Bit,
    Boolean,
    Integer,
    BitVector,
    /// Any array of `std_ulogic`.
    Vector,
    /// A record, or any other type. It can only be left open.
    Other,
}

struct Declaration {
    name: String,
    is_input: bool,
    /// As the user wrote it.
    subtype: String,
    kind: Kind,
}

pub(super) struct Entity {
    name: String,
    /// Its `library` and `use` clauses, and its generic clause, as the user wrote them.
    context: String,
    generic_clause: String,
    generics: Vec<String>,
    ports: Vec<Declaration>,
}

/// The token that opens the declaration of entity `name`.
fn declaration(tokens: &[Token], name: &str) -> Option<usize> {
    tokens.windows(3).position(|three| three[0].is("entity") && three[1].is(name) && three[2].is("is"))
}

pub(in super::super) fn declares(text: &str, name: &str) -> bool {
    declaration(&tokens::vhdl(text), name).is_some()
}

/// `all` are the tokens of every source, where a subtype of the user's own may be declared.
fn kind_of(subtype: &[Token], all: &[Token], depth: u32) -> Kind {
    let mark = subtype.iter().take_while(|token| token.text != "(" && !token.is("range")).last();
    let mark = mark.map(|token| token.text.to_lowercase()).unwrap_or_default();
    let defines =
        |three: &[Token]| (three[0].is("subtype") || three[0].is("type")) && three[1].is(&mark) && three[2].is("is");
    let definition = all.windows(3).position(defines).and_then(|at| split(&all[at + 3..], ";").next());
    match (mark.as_str(), definition.filter(|_| depth < 16)) {
        ("std_logic" | "std_ulogic", _) => Kind::Logic,
        ("bit", _) => Kind::Bit,
        ("boolean", _) => Kind::Boolean,
        ("integer" | "natural" | "positive", _) => Kind::Integer,
        ("bit_vector", _) => Kind::BitVector,
        ("std_logic_vector" | "std_ulogic_vector" | "unsigned" | "signed" | "u_unsigned" | "u_signed", _) => {
            Kind::Vector
        }
        ("unresolved_unsigned" | "unresolved_signed", _) => Kind::Vector,
        (_, Some([array, .., element])) if array.is("array") && kind_of(&[*element], all, depth + 1) == Kind::Logic => {
            Kind::Vector
        }
        (_, Some(other)) => kind_of(other, all, depth + 1),
        (_, None) => Kind::Other,
    }
}

/// Each name of a generic or a port list, with what follows its colon.
fn interfaces<'t, 'a>(list: &'t [Token<'a>]) -> impl Iterator<Item = (String, &'t [Token<'a>])> {
    split(list, ";").flat_map(|interface| {
        let mut sides = split(interface, ":");
        let (names, rest) = (sides.next().unwrap_or_default(), sides.next().unwrap_or_default());
        let rest = split(rest, ":=").next().unwrap_or_default();
        split(names, ",").filter_map(move |name| Some((name.last()?.text.to_owned(), rest)))
    })
}

impl Entity {
    pub fn find(texts: &[&str], name: &str) -> Option<Self> {
        let all: Vec<Token> = texts.iter().flat_map(|text| tokens::vhdl(text)).collect();
        let text = *texts.iter().rfind(|text| declares(text, name))?;
        let tokens = tokens::vhdl(text);
        let (before, entity) = tokens.split_at(declaration(&tokens, name)?);
        let spelled = |tokens: &[Token]| {
            tokens.first().zip(tokens.last()).map_or("", |(first, last)| &text[first.at..last.end()])
        };

        let is_context = |clause: &&[Token]| ["library", "use", "context"].iter().any(|word| clause[0].is(word));
        let mut context: Vec<&str> =
            before.split_inclusive(|token| token.text == ";").rev().take_while(is_context).map(spelled).collect();
        context.reverse();
        let head = entity.split(|token| token.is("end") || token.is("begin")).next()?;
        let list = |word: &str| {
            let opening = head.windows(2).position(|pair| pair[0].is(word) && pair[1].text == "(");
            opening.map_or(&[][..], |at| until_closed(&head[at + 2..]))
        };
        let port = |(name, rest): (String, &[Token])| {
            let mode = rest.first().filter(|word| ["in", "out", "inout", "buffer"].iter().any(|mode| word.is(mode)));
            let subtype = &rest[usize::from(mode.is_some())..];
            let (is_input, kind) = (mode.is_none_or(|mode| mode.is("in")), kind_of(subtype, &all, 0));
            Declaration { name, is_input, subtype: spelled(subtype).to_owned(), kind }
        };
        let generics = list("generic");
        Some(Self {
            name: name.to_owned(),
            context: context.join("\n"),
            generic_clause: if generics.is_empty() {
                String::new()
            } else {
                format!("generic ({});", spelled(generics))
            },
            generics: interfaces(generics).map(|(name, _)| name).collect(),
            ports: interfaces(list("port")).map(port).collect(),
        })
    }

    /// Without their widths.
    pub fn ports(&self) -> Vec<Port> {
        let port =
            |port: &Declaration| Port { name: port.name.clone(), width: 0, is_input: port.is_input, is_loose: false };
        self.ports.iter().map(port).collect()
    }

    /// The first of these ports whose type the bench cannot drive or read, with that type.
    pub fn unsupported(&self, binding: &Binding) -> Option<(&str, &str)> {
        let is_bound = |port: &&Declaration| binding.ports.iter().any(|bound| bound.name == port.name);
        self.ports
            .iter()
            .filter(is_bound)
            .find(|port| port.kind == Kind::Other)
            .map(|port| (&*port.name, &*port.subtype))
    }

    /// An entity with the same generics, and a subtype `lzwsim_N` for each port that has a kind.
    fn twin(&self, name: &str, declarations: &str, statements: &str) -> String {
        let known = self.ports.iter().enumerate().filter(|(_, port)| port.kind != Kind::Other);
        let subtypes: String = known.map(|(at, port)| format!("subtype lzwsim_{at} is {};\n", port.subtype)).collect();
        format!(
            "library ieee; use ieee.std_logic_1164.all; use work.lzwsim_bits.all;\n{}\n\
             entity {name} is {} end;\narchitecture lzwsim of {name} is\n{subtypes}{declarations}begin\n{statements}end;\n",
            self.context, self.generic_clause
        )
    }

    /// `lzwsim_probe`, which prints the width of each port.
    pub fn probe(&self) -> String {
        let tell = |(at, port): (usize, &Declaration)| match port.kind {
            Kind::Vector | Kind::BitVector => format!("lzwsim_tell({at}, lzwsim_{at}'length);\n"),
            Kind::Integer => format!("lzwsim_tell({at}, lzwsim_width(lzwsim_{at}'low, lzwsim_{at}'high));\n"),
            _ => format!("lzwsim_tell({at}, 1);\n"),
        };
        let statements: String = self.ports.iter().enumerate().map(tell).collect();
        self.twin("lzwsim_probe", "", &format!("process begin\n{statements}wait; end process;\n"))
    }

    /// `lzwsim_ports`, which joins the harness to the core.
    pub fn wrapper(&self, binding: &Binding, most: u64) -> String {
        let [beat, held, outputs] = binding.frame_bytes().map(|bytes| 8 * bytes - 1);
        let mut declarations = format!(
            "signal lzwsim_clock, lzwsim_offering, lzwsim_ready : std_ulogic;\n\
             signal lzwsim_beat : std_ulogic_vector({beat} downto 0);\nsignal lzwsim_held : std_ulogic_vector({held} downto 0);\n\
             signal lzwsim_outputs : std_ulogic_vector({outputs} downto 0) := (others => '0');\n\
             signal lzwsim_high : std_ulogic := '1';\nsignal lzwsim_low : std_ulogic := '0';\n"
        );
        let (mut statements, mut connections) = (String::new(), vec![]);
        for (at, port) in self.ports.iter().enumerate() {
            let roles: Vec<&Bound> = binding.ports.iter().filter(|bound| bound.name == port.name).collect();
            if !roles.is_empty() {
                declarations += &format!("signal lzwsim_port{at} : lzwsim_{at};\n");
                connections.push(format!("{} => lzwsim_port{at}", port.name));
            }
            statements.extend(roles.into_iter().map(|bound| assignment(at, port.kind, bound)));
        }
        let status = binding.status().map(|(port, otherwise)| match port {
            Some(port) => format!("lzwsim_outputs({})", 8 * port.offset),
            None => if otherwise { "lzwsim_high" } else { "lzwsim_low" }.to_owned(),
        });
        let generics = Vec::from_iter(self.generics.iter().map(|name| format!("{name} => {name}"))).join(", ");
        let generics = if generics.is_empty() { generics } else { format!("generic map ({generics})") };
        statements += &format!(
            "lzwsim_driver : entity work.lzwsim_harness generic map ({most}) port map (lzwsim_clock, lzwsim_offering, \
             lzwsim_ready, lzwsim_beat, lzwsim_held, lzwsim_outputs, {});\n\
             dut : entity work.{} {generics} port map ({});\n",
            status.join(", "),
            self.name,
            connections.join(", ")
        );
        self.twin("lzwsim_ports", &declarations, &statements)
    }
}

/// Drives port number `at` from its place in the harness's frames, or that place from the port.
fn assignment(at: usize, kind: Kind, bound: &Bound) -> String {
    let (port, not, low) = (format!("lzwsim_port{at}"), if bound.is_inverted { "not " } else { "" }, 8 * bound.offset);
    let is_scalar = matches!(kind, Kind::Logic | Kind::Bit | Kind::Boolean);
    let range = if is_scalar { low.to_string() } else { format!("{} downto {low}", low + bound.width as usize - 1) };
    let bits = match bound.place {
        Place::Wire(name) if is_scalar => format!("{not}lzwsim_{name}"),
        Place::Wire(name) => format!("std_ulogic_vector'(0 => {not}lzwsim_{name})"),
        Place::Beat => format!("{not}lzwsim_beat({range})"),
        Place::Held => format!("{not}lzwsim_held({range})"),
        Place::Output => {
            let bits = match kind {
                Kind::Bit => format!("to_stdulogic({port})"),
                Kind::Boolean => format!("lzwsim_logic({port})"),
                Kind::Integer => format!("lzwsim_vector({port}, {})", bound.width),
                Kind::BitVector => format!("to_stdulogicvector({port})"),
                Kind::Vector => format!("std_ulogic_vector({port})"),
                Kind::Logic | Kind::Other => port,
            };
            return format!("lzwsim_outputs({range}) <= {not}{bits};\n");
        }
    };
    let value = match kind {
        Kind::Bit => format!("to_bit({bits})"),
        Kind::Boolean => format!("({bits}) = '1'"),
        Kind::Integer => format!("lzwsim_number({bits}, lzwsim_{at}'low, lzwsim_{at}'high)"),
        Kind::BitVector => format!("to_bitvector({bits})"),
        Kind::Vector => format!("lzwsim_{at}(std_ulogic_vector'({bits}))"),
        Kind::Logic | Kind::Other => bits,
    };
    format!("{port} <= {value};\n")
}
