//! The FPGA parts, and how each family's tools are called and its cells counted.

use lzwsim_bench::tools::{NEXTPNR_ECP5, NEXTPNR_ICE40, NEXTPNR_NEXUS, Tool};
use lzwsim_bench::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Family {
    /// Lattice ECP5: Yosys and nextpnr
    #[default]
    Ecp5,
    /// Lattice iCE40: Yosys and nextpnr
    Ice40,
    /// Lattice Nexus: Yosys and nextpnr
    Nexus,
    /// Xilinx 7-series: Yosys alone, so area and no clock rate
    Xc7,
}

/// nextpnr-nexus wants a pin for each port of the wrapper. Any will do.
pub(super) const NEXUS_PINS: &str = "\
ldc_set_location -site {L13} [get_ports clk]
ldc_set_location -site {G14} [get_ports serial_in]
ldc_set_location -site {E17} [get_ports serial_out]
ldc_set_port -iobuf {IO_TYPE=LVCMOS33} [get_ports clk]
ldc_set_port -iobuf {IO_TYPE=LVCMOS33} [get_ports serial_in]
ldc_set_port -iobuf {IO_TYPE=LVCMOS33} [get_ports serial_out]
";

pub(crate) struct Part {
    pub(super) family: Family,
    pub(super) name: String,
    /// nextpnr and the flags that choose the part.
    pub(super) placer: Option<(Tool, Vec<String>)>,
}

impl Part {
    pub fn new(family: Family, device: Option<&str>, speed: Option<u8>) -> Result<Self> {
        let flags = |text: String| text.split(' ').map(str::to_owned).collect();
        let (name, placer) = match (family, device, speed) {
            (Family::Ecp5, None | Some("12k" | "25k" | "45k" | "85k"), _) => {
                let (device, speed) = (device.unwrap_or("45k"), speed.unwrap_or(8));
                let flags = flags(format!("--{device} --speed {speed} --package CABGA381"));
                (format!("ECP5 {device}, speed {speed}"), Some((NEXTPNR_ECP5, flags)))
            }
            (Family::Ice40, None | Some("up5k"), None) => {
                ("iCE40 UP5K".to_owned(), Some((NEXTPNR_ICE40, flags("--up5k --package sg48".to_owned()))))
            }
            (Family::Ice40, Some("hx8k"), None) => {
                ("iCE40 HX8K".to_owned(), Some((NEXTPNR_ICE40, flags("--hx8k --package ct256".to_owned()))))
            }
            (Family::Nexus, None | Some("lifcl-40"), None) => {
                let flags = flags("--device LIFCL-40-9BG400C --router router1 --pdc pins.pdc".to_owned());
                ("Nexus LIFCL-40, speed 9".to_owned(), Some((NEXTPNR_NEXUS, flags)))
            }
            (Family::Xc7, None, None) => ("Xilinx 7-series".to_owned(), None),
            _ => {
                return Err(Error::usage(
                    "no such part: ecp5 has --device 12k, 25k, 45k or 85k and --speed; ice40 has --device up5k or hx8k; nexus has --device lifcl-40",
                ));
            }
        };
        Ok(Self { family, name, placer })
    }

    pub(super) fn synthesis_command(&self) -> &'static str {
        match self.family {
            Family::Ecp5 => "synth_ecp5 -abc9 -nowidelut",
            Family::Ice40 => "synth_ice40",
            Family::Nexus => "synth_nexus",
            Family::Xc7 => "synth_xilinx -flatten -noiopad",
        }
    }
}

/// What one cell adds to (LUTs, flip-flops, block RAMs). Carry cells and small RAMs that are made
/// of LUTs count as those LUTs.
pub(super) fn cost(cell: &str) -> [u64; 3] {
    match cell {
        "LUT1" | "LUT2" | "LUT3" | "LUT4" | "LUT5" | "LUT6" | "INV" | "SB_LUT4" | "SRL16E" | "SRLC32E" => [1, 0, 0],
        "CCU2C" | "CCU2" | "WIDEFN9" | "RAM32X1D" | "RAM64X1D" => [2, 0, 0],
        "RAM32M" | "RAM64M" | "RAM128X1D" => [4, 0, 0],
        "TRELLIS_DPR16X4" | "DPR16X4" => [6, 0, 0],
        "DP16KD" | "PDPW16KD" | "DP16K" | "PDP16K" | "PDPSC16K" | "SB_RAM40_4K" | "RAMB18E1" => [0, 0, 1],
        "RAMB36E1" => [0, 0, 2],
        _ if cell == "TRELLIS_FF" || cell.starts_with("SB_DFF") || cell.starts_with("FD") => [0, 1, 0],
        _ => [0; 3],
    }
}

/// The everyday name of one of nextpnr's resources.
pub(super) fn resource_name(resource: &str) -> &str {
    match resource {
        "DP16KD" | "ICESTORM_RAM" | "OXIDE_EBR" => "block RAM",
        "TRELLIS_COMB" | "ICESTORM_LC" | "TRELLIS_SLICE" | "OXIDE_COMB" => "logic",
        "TRELLIS_FF" | "OXIDE_FF" => "flip-flops",
        other => other,
    }
}
